"""What plugins build on. `streamcolor` and `streamcolor.formats` export it."""
