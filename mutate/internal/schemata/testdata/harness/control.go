package rt

// Run calls f with one mutant on, or none if id is -1.
func Run(id int32, f func()) {
	active = id
	defer func() { active = -1 }()
	f()
}

// Probe calls f as the probe would a test, and reports what it found out about one mutant.
func Probe(id int32, f func()) (wasReached, wasInfected bool) {
	probing, insideTest = true, true
	reached, infected, unfinished = make([]mark, id+1), make([]mark, id+1), make([]int32, id+1)
	f()
	infectUnfinished()
	wasReached, wasInfected = reached[id] != unseen, infected[id] != unseen
	probing, reached, infected, unfinished = false, nil, nil, nil
	return wasReached || wasInfected, wasInfected
}
