module ninefold/surface

go 1.23
