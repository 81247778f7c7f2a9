module sites

go 1.23
