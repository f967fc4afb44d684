"""Where edges and lists are kept between passes."""
