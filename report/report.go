// Package report holds the result of a mutation run, and writes it in every output format.
//
// A [Report] is plain data, and its JSON is the saved format: the Stryker mutation testing
// report (schema version 2) with a "gorip" object on the root, on each file and on each mutant.
// Format 1 only ever gains fields, and readers pass over the ones they do not know.
//
// Make a report with [New] and [Report.Add], or with [Read] and [Merge]. Judge it with [Gates].
// Show it with [Terminal] or one of the Write functions, through [Save] if it goes to a file.
// Everything in a report is treated as untrusted text by every writer.
package report

const (
	// Format is the version of the "gorip" objects that this package reads and writes.
	Format = 1

	schemaVersion = "2"
	toolName      = "gorip"
)

// A Report is the result of one run, or of several merged.
type Report struct {
	SchemaVersion string       `json:"schemaVersion"`
	Thresholds    Thresholds   `json:"thresholds"`
	Framework     Framework    `json:"framework"`
	Performance   *Performance `json:"performance,omitempty"`
	Run           Run          `json:"gorip"`

	// Files are keyed by slash paths from the module root (the workspace root under go.work).
	Files map[string]*File `json:"files"`
}

// Thresholds are the scores at which a viewer changes colour. They gate nothing.
type Thresholds struct {
	High int `json:"high"`
	Low  int `json:"low"`
}

// Framework names the program that made the report.
type Framework struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
}

// Performance is the wall time of each phase, in milliseconds.
type Performance struct {
	Setup      float64 `json:"setup"`      // loading and building
	InitialRun float64 `json:"initialRun"` // the probe run
	Mutation   float64 `json:"mutation"`   // running the mutants
	Explain    float64 `json:"explain"`    // conditions, proofs and witnesses
	Total      float64 `json:"total"`      // the whole run; phases may overlap
}

// Run says what was measured, and how far the run got.
type Run struct {
	Format    int    `json:"format"`
	Module    string `json:"module,omitempty"`
	GoVersion string `json:"goVersion,omitempty"`

	// RepositoryDir is the slash path from the repository's root to the root of the file keys.
	// It is empty when they are one folder. The CI formats put it before every path.
	RepositoryDir string `json:"repositoryDir,omitempty"`

	Patterns  []string `json:"patterns,omitempty"`  // the packages, as given
	Operators []string `json:"operators,omitempty"` // the operators' names
	Diff      *Diff    `json:"diff,omitempty"`
	Shard     *Shard   `json:"shard,omitempty"`

	// Incomplete says why the run left work undone, such as "interrupted". Empty if it did not.
	Incomplete string `json:"incomplete,omitempty"`
	NoExplain  bool   `json:"noExplain,omitempty"` // conditions and witnesses were not asked for
	NoValues   bool   `json:"noValues,omitempty"`  // set by [Report.StripValues]
	Baseline   bool   `json:"baseline,omitempty"`  // set by [Report.MarkKnown]

	Warnings  []Warning   `json:"warnings,omitempty"`
	Unmutated []Unmutated `json:"unmutated,omitempty"`
}

// Diff records that only changed lines were mutated.
type Diff struct {
	Base  string `json:"base"`  // the revision or diff file, as given
	Lines int    `json:"lines"` // how many lines of Go had changed
}

// Shard identifies one part of a run that was split.
type Shard struct {
	Index int `json:"index"` // from 1
	Count int `json:"count"`

	// Plan is a digest of all that the shards of one run must share: the code, the tests and
	// the settings that choose mutants or decide verdicts. [Merge] refuses shards that differ in it.
	Plan string `json:"plan"`
}

// A Warning is something that the user should know and that stopped nothing:
// a stale directive, a flaky test, a fall-back to a slower way, a fault of gorip's.
type Warning struct {
	File    string `json:"file,omitempty"` // as a key of [Report.Files] would be
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
}

// Unmutated is code that was left without mutants.
type Unmutated struct {
	File     string `json:"file"`               // as a key of [Report.Files] would be
	Function string `json:"function,omitempty"` // empty for the whole file
	Reason   string `json:"reason"`             // a short fixed phrase, such as "generated"; entries are counted by it
}

// A File is a source file with its mutants.
type File struct {
	Language string    `json:"language"`
	Source   string    `json:"source"`
	Info     FileInfo  `json:"gorip"`
	Mutants  []*Mutant `json:"mutants"`
}

// FileInfo is what gorip adds to a file.
type FileInfo struct {
	Package string `json:"package"` // import path
}

// New returns an empty report made by the given version of gorip.
func New(version string) *Report {
	return &Report{
		SchemaVersion: schemaVersion,
		Thresholds:    Thresholds{High: 80, Low: 60},
		Framework:     Framework{Name: toolName, Version: version},
		Run:           Run{Format: Format},
		Files:         map[string]*File{},
	}
}

// maxListedTests bounds each list of tests on a mutant, so that a report does not grow
// with the product of mutants and tests.
const maxListedTests = 20

// Add puts a mutant into the file with the given key, in any order. The import path and source
// are used when the file is new. Long lists of tests are shortened, and their lengths recorded.
// Add is not safe for concurrent use.
func (r *Report) Add(path, importPath string, source []byte, m *Mutant) {
	file := r.Files[path]
	if file == nil {
		file = &File{Language: "go", Source: string(source), Info: FileInfo{Package: importPath}}
		r.Files[path] = file
	}
	m.CoveredBy = shortList(m.CoveredBy, &m.Detail.ReachedCount)
	m.Detail.InfectedBy = shortList(m.Detail.InfectedBy, &m.Detail.InfectedCount)
	file.Mutants = append(file.Mutants, m)
}

func shortList(tests []Test, total *int) []Test {
	if len(tests) <= maxListedTests {
		return tests
	}
	*total = len(tests)
	return append([]Test(nil), tests[:maxListedTests]...)
}
