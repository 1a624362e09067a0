"""Time: the ways of counting it, and Warsaw's calendar."""
