"""From the options that several studies share to cases, scenarios, devices and sites."""
