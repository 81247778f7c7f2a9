// Package golangci registers the gorip analyzer as a golangci-lint module plugin named "gorip".
// Its one setting, "report", names the saved report.
package golangci

import (
	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/gorip/gorip/report/analyzer"
	"github.com/gorip/gorip/report/internal/saved"
)

func init() {
	register.Plugin("gorip", func(settings any) (register.LinterPlugin, error) {
		return register.DecodeSettings[plugin](settings)
	})
}

type plugin struct {
	Report string `json:"report"`
}

func (p plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	// golangci-lint caches issues by the code and the names of the analyzers.
	// An idle analyzer named after the report's content makes a new report a new entry.
	version := &analysis.Analyzer{
		Name: "gorip_report_" + saved.Version(p.Report),
		Doc:  "identify the gorip report",
		Run:  func(*analysis.Pass) (any, error) { return nil, nil },
	}
	return []*analysis.Analyzer{analyzer.New(p.Report), version}, nil
}

// GetLoadMode asks for types, without which a pass has no import path.
func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }
