package model

// Evidence is what was seen of an undetected mutant at run time, beyond which tests reached and infected it.
type Evidence struct{}
