package model

// Evidence is what was seen of an undetected mutant at run time, beyond which tests reached and infected it.
// Its texts hold values from the tests.
type Evidence struct {
	NearMiss    *NearMiss    `json:",omitempty"` // of a mutant that is not infected
	Observation *Observation `json:",omitempty"` // of a mutant that is not revealed
}

// A NearMiss says how close the tests came to infecting a mutant.
type NearMiss struct {
	Text    string // such as "n was 3 to 9 and limit 10; never equal"
	Closest Test   `json:",omitzero"` // the test that brought the two sides of a comparison nearest, if any did
}

// An Observation is a call, made by a test that passed, whose outcome the mutant changed.
type Observation struct {
	Test Test
	// Subject is what the call left different, such as "p.pos". It is empty if the results differ, or how the call ends.
	Subject string `json:",omitempty"`
	// Original and Mutant are the values of Subject, or the results, or the values of the panics.
	// They are bounded in size, so they may read the same.
	Original, Mutant             string
	OriginalPanics, MutantPanics bool `json:",omitempty"`
}
