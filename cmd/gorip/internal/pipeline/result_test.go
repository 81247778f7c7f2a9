package pipeline

import (
	"strings"
	"testing"

	"github.com/gorip/gorip/mutate"
	"github.com/gorip/gorip/report"
	"github.com/gorip/gorip/riptrans"
)

func TestEvidenceOutranksAProof(t *testing.T) {
	survived := mutate.Verdict{Status: mutate.Survived, Stage: mutate.NotInfected}
	for _, c := range []struct {
		name    string
		verdict mutate.Verdict
		witness *riptrans.Witness
		status  report.Status
		warning string
	}{
		{name: "a survivor", verdict: survived, status: report.Ignored},
		{name: "uncovered", verdict: mutate.Verdict{Status: mutate.NoCoverage}, status: report.Ignored},
		{name: "not measured", verdict: mutate.Verdict{Status: mutate.RuntimeError}, status: report.RuntimeError},
		{name: "killed", verdict: mutate.Verdict{Status: mutate.Killed}, status: report.Killed, warning: "a test detects it"},
		{name: "observed", verdict: mutate.Verdict{Status: mutate.Survived, Stage: mutate.NotRevealed}, status: report.Survived, warning: "differed"},
		{name: "witnessed", verdict: survived, witness: &riptrans.Witness{}, status: report.Survived, warning: "a witness"},
	} {
		e := &entry{verdict: &c.verdict, explanation: &explanation{
			Proof:      "no input differs",
			Conditions: &report.Conditions{Kill: report.Condition{Text: "false", Scope: report.Entry, Precision: report.Exact}},
			Search:     riptrans.WitnessResult{Witness: c.witness},
		}}
		m := e.reported(nil)
		warning := e.explain(m)
		if m.Status != c.status || (warning == "") != (c.warning == "") || !strings.Contains(warning, c.warning) {
			t.Errorf("%s: status %s with warning %q, want %s with %q", c.name, m.Status, warning, c.status, c.warning)
		}
		if equivalent := m.Detail.Stage == report.Equivalent && m.Detail.Proof != ""; equivalent != (c.status == report.Ignored) {
			t.Errorf("%s: stage %q and proof %q", c.name, m.Detail.Stage, m.Detail.Proof)
		}
		if kill := m.Detail.Conditions.Kill; c.warning != "" && kill.Text != "" {
			t.Errorf("%s: the kill condition %q outlives its proof", c.name, kill.Text)
		}
	}
}

func TestContainNamesTheFault(t *testing.T) {
	err := contain(func() error {
		var e *entry
		e.reported(nil)
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "nil pointer") || !strings.Contains(err.Error(), "(pipeline/result.go:") {
		t.Errorf("got %v, want the panic and its place", err)
	}
}
