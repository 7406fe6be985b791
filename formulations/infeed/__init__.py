"""Line-commutated HVDC inverters that feed one weak grid."""
