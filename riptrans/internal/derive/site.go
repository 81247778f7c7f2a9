package derive

// readSite sets the reach and infect conditions that the code around the site gives.
func (a *analysis) readSite() {
	a.Reach, a.Infect = unknown("the site is not read yet"), unknown("the site is not read yet")
}
