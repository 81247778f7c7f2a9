package operators

import (
	"go/ast"
	"go/types"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/gorip/gorip/mutate/internal/typed"
)

// Why a change that would compile is not made. The first four apply unless every operator is chosen.
const (
	reasonLogging  = "logging"
	reasonCapacity = "capacity hint"
	reasonMessage  = "text of a message"
	reasonTable    = "table of more than 64 constants"
	reasonCall     = "call that the configuration leaves alone"
)

// maxTable is the most constants in a literal that count as code and not as data.
const maxTable = 64

// leftAlone returns why the proposal is not made, or "".
func (d *decl) leftAlone(p *proposal) string {
	for c := range p.at.Enclosing() {
		if call := callOf(c.Node()); call != nil && d.ignoredCall(call) && (c != p.at || c.Node() != call) {
			return reasonCall
		}
		if reason := d.notWorthATest(c, p); reason != "" && !d.everything {
			return reason
		}
		if typed.Listed(c) {
			break
		}
	}
	return ""
}

// notWorthATest judges the proposal by one of the nodes that hold it.
func (d *decl) notWorthATest(c inspector.Cursor, p *proposal) string {
	switch n := c.Node().(type) {
	case *ast.ExprStmt, *ast.DeferStmt:
		call := callOf(n)
		if call != nil && d.logs(call) && (c != p.at || !d.stops(call)) {
			return reasonLogging
		}
		if call != nil && d.grows(call) {
			return reasonCapacity
		}
	case *ast.CompositeLit:
		if d.isTable(n) {
			return reasonTable
		}
	}
	switch kind, index := c.ParentEdge(); kind {
	case edge.IfStmt_Cond:
		if d.onlyLogs(c.Parent().Node().(*ast.IfStmt)) {
			return reasonLogging
		}
	case edge.CallExpr_Args:
		call := c.Parent().Node().(*ast.CallExpr)
		if d.isCapacity(call, index) {
			return reasonCapacity
		}
		if d.makesMessage(call) && p.operator != &stringValue && p.operator != &errwrap {
			return reasonMessage
		}
	}
	return ""
}

// callOf returns the call that a node is, or that is all a statement does.
func callOf(n ast.Node) *ast.CallExpr {
	switch n := n.(type) {
	case *ast.CallExpr:
		return n
	case *ast.ExprStmt:
		return callOf(ast.Unparen(n.X))
	case *ast.DeferStmt:
		return n.Call
	}
	return nil
}

var (
	loggingPackages = []string{"log", "slog", "logr", "logrus", "zap", "zerolog", "klog", "glog", "hclog", "logger", "logging"}
	loggingMethod   = regexp.MustCompile(`^(?i:print|trace|debug|info|notice|warn|warning|error|fatal|panic|log|msg)(f|ln|w|S|Context|Attrs|Depth)?$|^Send$`)
	loggingFunction = regexp.MustCompile(`^(?i:v?logf|v?logln|debugf|debugln|debuglog|debugprintf?|tracef|infof|warnf|warningf)$`)
	stoppingMethod  = regexp.MustCompile(`^(?i:fatal|panic)`)
)

// logs reports whether call writes to a log. In a logging package's own code, nothing does.
func (d *decl) logs(call *ast.CallExpr) bool {
	callee, ok := d.Callee(call)
	switch {
	case slices.Contains(loggingPackages, d.Package.Typed.Name):
		return false
	case !ok:
		builtin := d.Builtin(call)
		return builtin == "print" || builtin == "println" || loggingFunction.MatchString(strings.TrimPrefix(path.Ext("."+d.brief(call.Fun, "")), "."))
	case callee.Path == "fmt":
		return strings.HasPrefix(callee.Name, "Fprint") && d.brief(call.Args[0], "") == "os.Stderr"
	case slices.Contains(loggingPackages, callee.Package) || strings.HasSuffix(strings.ToLower(callee.Type), "logger"):
		return loggingMethod.MatchString(callee.Name)
	}
	return loggingFunction.MatchString(callee.Name)
}

// stops reports whether a logging call, or one that it is chained to, ends the program or panics.
func (d *decl) stops(call *ast.CallExpr) bool {
	callee, _ := d.Callee(call)
	inner := chainedTo(call)
	return stoppingMethod.MatchString(callee.Name) || inner != nil && d.stops(inner)
}

// chainedTo returns a() for a().b(), or nil.
func chainedTo(call *ast.CallExpr) *ast.CallExpr {
	if method, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		return callOf(ast.Unparen(method.X))
	}
	return nil
}

func (d *decl) onlyLogs(n *ast.IfStmt) bool {
	return n.Else == nil && len(n.Body.List) > 0 && !slices.ContainsFunc(n.Body.List, func(s ast.Stmt) bool {
		call := callOf(s)
		return call == nil || !d.logs(call) || d.stops(call)
	})
}

func (d *decl) grows(call *ast.CallExpr) bool {
	callee, _ := d.Callee(call)
	return callee.String() == "bytes.Buffer.Grow" || callee.String() == "strings.Builder.Grow"
}

func (d *decl) isCapacity(call *ast.CallExpr, argument int) bool {
	if d.Builtin(call) == "make" {
		_, isMap := d.Info.TypeOf(call).Underlying().(*types.Map)
		return argument == 2 || isMap
	}
	callee, _ := d.Callee(call)
	return callee.String() == "slices.Grow" && argument == 1
}

var messageMakers = []string{
	"errors.New", "errors.Errorf", "errors.Wrap", "errors.Wrapf", "errors.WithMessage", "errors.WithMessagef",
	"fmt.Errorf", "xerrors.New", "xerrors.Errorf",
}

func (d *decl) makesMessage(call *ast.CallExpr) bool {
	if d.Builtin(call) == "panic" {
		return typed.Is(d.Info.TypeOf(call.Args[0]), types.IsString)
	}
	callee, _ := d.Callee(call)
	return slices.Contains(messageMakers, callee.Package+"."+callee.Member())
}

// isTable reports whether a literal is a long list of nothing but constants, or of rows of them.
func (d *decl) isTable(literal *ast.CompositeLit) bool {
	count, known := d.constants[literal]
	if !known {
		count = d.countConstants(literal)
		d.constants[literal] = count
	}
	return count > maxTable
}

// countConstants returns how many constants e is made of, or -1 if it holds anything else.
func (d *decl) countConstants(e ast.Expr) int {
	switch e := e.(type) {
	case *ast.KeyValueExpr:
		return d.countConstants(e.Value)
	case *ast.CompositeLit:
		total := 0
		for _, element := range e.Elts {
			n := d.countConstants(element)
			if n < 0 {
				return -1
			}
			total += n
		}
		return total
	}
	if d.IsConstant(e) {
		return 1
	}
	return -1
}

// callPattern compiles the patterns of [Options.IgnoreCalls]. It returns nil if there are none.
func callPattern(patterns []string) *regexp.Regexp {
	if len(patterns) == 0 {
		return nil
	}
	punctuation := strings.NewReplacer("(*", "", "(", "", ")", "") // (*zap.Logger).Info is zap.Logger.Info
	var choices []string
	for _, pattern := range patterns {
		quoted := regexp.QuoteMeta(strings.ToValidUTF8(punctuation.Replace(strings.TrimSpace(pattern)), ""))
		choices = append(choices, strings.ReplaceAll(quoted, `\*`, ".*"))
	}
	return regexp.MustCompile("^(?:" + strings.Join(choices, "|") + ")$")
}

// ignoredCall reports whether the configuration names the call, or one that it is chained to.
func (d *decl) ignoredCall(call *ast.CallExpr) bool {
	if d.ignoredCalls == nil {
		return false
	}
	var spellings []string
	if written := d.brief(call.Fun, ""); written != "" {
		spellings = append(spellings, written)
	}
	if callee, ok := d.Callee(call); ok {
		spellings = append(spellings, callee.String(), callee.Package+"."+callee.Member())
		if callee.Type != "" {
			spellings = append(spellings, callee.Member())
		}
	}
	inner := chainedTo(call)
	return slices.ContainsFunc(spellings, d.ignoredCalls.MatchString) || inner != nil && d.ignoredCall(inner)
}
