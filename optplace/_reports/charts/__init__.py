"""The figures. A result's are the `charts` of the module that has its own module's name."""
