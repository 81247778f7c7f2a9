package site

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/gorip/gorip/translate/gcl"
	"github.com/gorip/gorip/translate/internal/lower/footprint"
	"github.com/gorip/gorip/translate/internal/lower/library"
	"github.com/gorip/gorip/translate/internal/versions"
)

// effects bounds what running some code does.
type effects struct {
	variables map[*types.Var]bool // the local variables that it assigns or declares
	memory    footprint.Set
	// acts is set if it matters whether and how often the code runs: it stores to memory, does
	// something outside it, or may give another result the next time. An append alone does not act.
	acts   bool
	panics bool // it may panic, or never end
	reads  bool // its result may depend on memory
}

func (fx *effects) writes() bool { return len(fx.variables) > 0 || !fx.memory.IsEmpty() }

func (fx *effects) include(other *effects) {
	maps.Copy(fx.variables, other.variables)
	fx.memory.AddSet(other.memory)
	fx.acts, fx.panics, fx.reads = fx.acts || other.acts, fx.panics || other.panics, fx.reads || other.reads
}

func noEffects() *effects { return &effects{variables: map[*types.Var]bool{}} }

func anyEffects() *effects {
	return &effects{variables: map[*types.Var]bool{}, memory: footprint.All(), acts: true, panics: true, reads: true}
}

// An extent says how much of running some code is of interest.
type extent int

const (
	running    extent = iota // from its start to its end
	evaluating               // the same, but for the stores that its own assignments end with
	calling                  // as the body of a function, with what it defers
)

// effectsOf returns the effects of an expression or statement.
func (r *Reader) effectsOf(root ast.Node, how extent) *effects { return r.effectsGiven(root, how, nil) }

// effectsGiven is effectsOf where some pointer variables, given by their offsets, are not nil.
func (r *Reader) effectsGiven(root ast.Node, how extent, notNil map[int]bool) *effects {
	fx := noEffects()
	postponed := map[*ast.CallExpr]bool{}
	ast.Inspect(root, func(n ast.Node) bool {
		if e, ok := n.(ast.Expr); ok && (r.info.Types[e].Value != nil || r.info.Types[e].IsType()) {
			return false
		}
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.DeferStmt:
			postponed[n.Call] = how != calling
		case *ast.CallExpr:
			if !postponed[n] {
				r.addCall(fx, n)
			}
		case ast.Expr:
			if pointer := r.followed(n); pointer != nil && notNil[r.Offset(pointer.Pos())] {
				fx.reads = true
			} else {
				r.addOperation(fx, n)
			}
		default:
			r.addStatement(fx, n, how)
		}
		return true
	})
	return fx
}

// followed returns p if e is p.f, for a local pointer variable p and a field f of its own struct.
func (r *Reader) followed(e ast.Node) types.Object {
	selector, ok := e.(*ast.SelectorExpr)
	if !ok {
		return nil
	}
	id, _ := selector.X.(*ast.Ident)
	selection, obj := r.info.Selections[selector], r.info.Uses[id]
	if selection != nil && selection.Kind() == types.FieldVal && len(selection.Index()) == 1 && isLocal(obj) && gcl.KindOf(obj.Type()) == gcl.KindPointer {
		return obj
	}
	return nil
}

func (r *Reader) addStatement(fx *effects, n ast.Node, how extent) {
	var targets []ast.Expr
	switch n := n.(type) {
	case *ast.AssignStmt:
		targets = n.Lhs
		fx.panics = fx.panics || r.operationPanics(assignOps[n.Tok], n.Rhs[0])
	case *ast.IncDecStmt:
		targets = []ast.Expr{n.X}
	case *ast.ValueSpec:
		for _, name := range n.Names {
			targets = append(targets, name)
		}
	case *ast.CaseClause:
		if v, ok := r.info.Implicits[n].(*types.Var); ok {
			fx.variables[v] = true
		}
	case *ast.RangeStmt:
		targets = []ast.Expr{n.Key, n.Value}
		switch kind := gcl.KindOf(r.typeOf(n.X)); kind {
		case gcl.KindChan, gcl.KindFunc, gcl.KindAbstract:
			fx.include(anyEffects())
		case gcl.KindMap, gcl.KindSlice, gcl.KindPointer:
			fx.reads, fx.acts, fx.panics = true, fx.acts || kind == gcl.KindMap, fx.panics || kind == gcl.KindPointer
		}
	case *ast.ForStmt, *ast.LabeledStmt:
		fx.panics = true
	case *ast.GoStmt, *ast.SendStmt, *ast.SelectStmt:
		fx.include(anyEffects()) // what other goroutines wrote may now be seen
	}
	for _, target := range targets {
		if target != nil && how != evaluating {
			r.addStore(fx, target)
		}
	}
}

func (r *Reader) addStore(fx *effects, target ast.Expr) {
	target = ast.Unparen(target)
	if id, ok := target.(*ast.Ident); ok && (id.Name == "_" || !is[*types.Var](r.info.ObjectOf(id))) {
		return
	}
	if v := r.root(target); v != nil && isLocal(v) {
		if fx.variables[v] = true; !r.indexesAbstract(target) {
			return
		}
		fx.memory = footprint.All()
	}
	fx.acts = true
	switch e := target.(type) {
	case *ast.Ident:
		fx.memory.AddGlobal(r.root(e))
	case *ast.SelectorExpr:
		if v := r.info.Uses[e.Sel].(*types.Var); v.IsField() {
			fx.memory.AddField(v)
		} else {
			fx.memory.AddGlobal(v)
		}
	case *ast.IndexExpr:
		fx.panics = true
		addContents(fx, r.typeOf(e.X))
	default:
		fx.memory.AddPointee(r.typeOf(e))
	}
}

// indexesAbstract reports whether a place is within a value of a type parameter, which may be an array or a slice.
func (r *Reader) indexesAbstract(place ast.Expr) bool {
	switch e := ast.Unparen(place).(type) {
	case *ast.SelectorExpr:
		return r.indexesAbstract(e.X)
	case *ast.IndexExpr:
		return gcl.KindOf(r.typeOf(e.X)) == gcl.KindAbstract || r.indexesAbstract(e.X)
	}
	return false
}

// addContents notes that the elements of a slice, an array or a map are written.
func addContents(fx *effects, t types.Type) {
	switch gcl.KindOf(t) {
	case gcl.KindMap:
		fx.memory.AddMap(t)
	case gcl.KindSlice, gcl.KindArray:
		fx.memory.AddElements(gcl.ElemOf(t))
	case gcl.KindPointer:
		addContents(fx, gcl.ElemOf(t))
	default:
		fx.memory = footprint.All()
	}
}

func (r *Reader) addOperation(fx *effects, e ast.Expr) {
	switch e := e.(type) {
	case *ast.Ident:
		if v, ok := r.info.Uses[e].(*types.Var); ok && !v.IsField() && !isLocal(v) && !r.isFixed(v) {
			fx.reads = true
		}
	case *ast.SelectorExpr:
		if s := r.info.Selections[e]; s != nil && (s.Indirect() || gcl.KindOf(s.Recv()) == gcl.KindInterface) {
			fx.reads, fx.panics = fx.reads || s.Indirect(), true
		}
	case *ast.StarExpr:
		fx.reads, fx.panics = true, true
	case *ast.IndexExpr:
		t := r.typeOf(e.X)
		kind := gcl.KindOf(t)
		fx.reads = fx.reads || kind != gcl.KindString && kind != gcl.KindArray && kind != gcl.KindFunc
		fx.panics = fx.panics || kind != gcl.KindFunc && (kind != gcl.KindMap || !hasPlainKeys(t))
	case *ast.SliceExpr, *ast.TypeAssertExpr:
		fx.panics = true
	case *ast.UnaryExpr:
		if e.Op == token.ARROW {
			fx.include(anyEffects())
		}
	case *ast.BinaryExpr:
		if !r.info.Types[e.X].IsNil() {
			fx.panics = fx.panics || r.operationPanics(e.Op, e.Y)
		}
	}
}

func hasPlainKeys(t types.Type) bool {
	m, ok := t.Underlying().(*types.Map)
	return ok && gcl.EqualIsSame(m.Key())
}

// operationPanics reports whether a binary operation may panic, given its right operand.
func (r *Reader) operationPanics(op token.Token, y ast.Expr) bool {
	if tv := r.info.Types[y]; tv.Value != nil || tv.IsNil() {
		return false
	}
	switch t := r.typeOf(y); op {
	case token.QUO, token.REM:
		return gcl.KindOf(t) != gcl.KindFloat
	case token.SHL, token.SHR:
		return gcl.KindOf(t) != gcl.KindInt || gcl.IsSigned(t)
	case token.EQL, token.NEQ:
		return !gcl.EqualIsSame(t) && gcl.KindOf(t) != gcl.KindFloat
	}
	return false
}

func (r *Reader) addCall(fx *effects, call *ast.CallExpr) {
	if versions.IsMark(call) {
		return
	}
	if r.info.Types[call.Fun].IsType() {
		from, to := gcl.KindOf(r.typeOf(call.Args[0])), gcl.KindOf(r.typeOf(call))
		if copies := from == gcl.KindSlice && to != gcl.KindSlice && to != gcl.KindInterface; copies || from == gcl.KindAbstract {
			fx.reads, fx.panics = true, fx.panics || to != gcl.KindString
		}
		return
	}
	if name := r.builtin(call); name != "" {
		r.addBuiltin(fx, name, call)
		return
	}
	fn, _ := typeutil.Callee(r.info, call).(*types.Func)
	switch {
	case fn == nil || fn.Pkg() == nil:
		fx.include(anyEffects())
	case fn.Pkg() == r.chunk.Types:
		fx.include(r.summary(fn.Origin()))
	case inspectsValue.MatchString(fn.FullName()):
		fx.panics = true
	case inspectsMemory.MatchString(fn.FullName()):
		fx.panics, fx.reads = true, true
	case typeutil.StaticCallee(r.info, call) == nil:
		fx.include(anyEffects())
	default:
		operands := r.operandTypes(call)
		b := library.Of(fn, operands)
		fx.include(&effects{
			memory: b.Writes, acts: b.Outside || b.Varies || !b.Writes.IsEmpty(), panics: !b.Returns,
			reads: slices.ContainsFunc(operands, func(t types.Type) bool { return !footprint.Plain(t) }),
		})
	}
}

// Conditions often ask these functions of the standard library, which change nothing.
// The answers of the first depend on their operands alone.
var (
	inspectsValue = regexp.MustCompile(`^(\(reflect\.Type\)\.\w+|reflect\.(TypeOf|TypeFor|ValueOf)|\(reflect\.(Kind|StructTag|StructField)\)\.\w+|` +
		`\(reflect\.Value\)\.(Kind|Type|IsValid|NumField|NumMethod|Can(Addr|Set|Interface))|\(io/fs\.FileMode\)\.\w+|` +
		`path/filepath\.(Base|Clean|Dir|Ext|IsAbs|Join|ToSlash|FromSlash)|\(time\.(Duration|Month|Weekday)\)\.\w+|` +
		`\(time\.Time\)\.(Year|Month|Day|Hour|Minute|Second|Nanosecond|Weekday|YearDay|Compare|UTC|Format)|\(go/token\.(Pos|Token)\)\.\w+)$`)
	inspectsMemory = regexp.MustCompile(`^(\(reflect\.Value\)\.(Len|Cap|IsNil|IsZero|Elem|Field|Index|MapIndex|Bool|Int|Uint|Float|String|Interface|Pointer)|` +
		`reflect\.(DeepEqual|Indirect)|\(\*regexp\.Regexp\)\.(Match|MatchString|String|Find(All)?(String)?(Submatch)?(Index)?)|` +
		`os\.Is(Exist|NotExist|Permission|PathSeparator)|\(\*math/big\.\w+\)\.(Cmp|CmpAbs|Sign|BitLen|Bit|IsInt64|IsUint64|Int64|Uint64|String)|` +
		`\(\*(bytes|strings)\.Reader\)\.(Len|Size)|\(\*bufio\.(Reader|Writer)\)\.(Buffered|Size)|\(\*container/list\.\w+\)\.(Len|Front|Back|Next|Prev)|` +
		`\(net/(http\.Header|url\.Values)\)\.Get|\(net\.IP\)\.(To4|To16|Equal|Is\w+))$`)
)

// operandTypes returns the types of a call's arguments, after its receiver as the method takes it.
func (r *Reader) operandTypes(call *ast.CallExpr) []types.Type {
	var operands []types.Type
	if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if s := r.info.Selections[selector]; s != nil && s.Kind() == types.MethodVal {
			operands = append(operands, s.Obj().(*types.Func).Signature().Recv().Type())
		}
	}
	for _, arg := range call.Args {
		if tuple, ok := r.info.TypeOf(arg).(*types.Tuple); ok {
			for v := range tuple.Variables() {
				operands = append(operands, v.Type())
			}
		} else {
			operands = append(operands, r.typeOf(arg))
		}
	}
	return operands
}

func (r *Reader) addBuiltin(fx *effects, name string, call *ast.CallExpr) {
	switch name {
	case "len", "cap":
		kind := gcl.KindOf(r.typeOf(call.Args[0]))
		fx.reads = fx.reads || kind == gcl.KindMap || kind == gcl.KindAbstract
		fx.acts = fx.acts || kind == gcl.KindChan
	case "append":
		fx.reads = true
		addContents(fx, r.typeOf(call))
	case "copy", "clear", "delete":
		fx.acts, fx.reads, fx.panics = true, true, fx.panics || name == "delete"
		addContents(fx, r.operandTypes(call)[0])
	case "make":
		fx.panics = fx.panics || slices.ContainsFunc(call.Args[1:], func(size ast.Expr) bool { return r.info.Types[size].Value == nil })
	case "new", "min", "max", "real", "imag", "complex":
	case "panic":
		fx.panics = true
	case "print", "println", "recover", "close":
		fx.acts, fx.panics = true, true
	default:
		fx.include(anyEffects())
	}
}

// summary returns the effects of calling a function of the package.
func (r *Reader) summary(fn *types.Func) *effects {
	if fx := r.summaries[fn]; fx != nil {
		return fx
	}
	r.summaries[fn] = anyEffects() // for a recursive call, and for a function with no body
	if body := r.bodies[fn]; body != nil {
		fx := r.effectsOf(body, calling)
		clear(fx.variables)
		fx.acts = fx.acts || !fx.memory.IsEmpty()
		r.summaries[fn] = fx
	}
	return r.summaries[fn]
}

var exits = regexp.MustCompile(`^(os\.Exit|runtime\.Goexit|(log|\(\*log\.Logger\))\.(Fatal|Panic)(f|ln)?|\(\*?testing\.\w+\)\.(Fatalf?|FailNow|Skipf?|SkipNow))$`)

// neverReturns reports whether a call always panics or ends the program. It looks through depth
// functions of the package that end in such a call and have no other way out.
func (r *Reader) neverReturns(e ast.Expr, depth int) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	fn := typeutil.StaticCallee(r.info, call)
	if fn == nil {
		return r.builtin(call) == "panic"
	}
	body := r.bodies[fn.Origin()]
	if body == nil || len(body.List) == 0 || depth == 0 {
		return exits.MatchString(fn.FullName())
	}
	last, ok := body.List[len(body.List)-1].(*ast.ExprStmt)
	if !ok || !r.neverReturns(last.X, depth-1) {
		return false
	}
	for n := range ast.Preorder(body) {
		if is[*ast.ReturnStmt](n) || is[*ast.DeferStmt](n) {
			return false
		}
	}
	return true
}

// typeOf returns an expression's type, never an untyped one but for nil's.
func (r *Reader) typeOf(e ast.Expr) types.Type {
	t := r.info.TypeOf(e)
	if tuple, ok := t.(*types.Tuple); ok && tuple.Len() > 0 {
		t = tuple.At(0).Type()
	}
	if t == nil {
		return types.Typ[types.Invalid]
	}
	return types.Default(t)
}
