package lower

import (
	"go/ast"
	"go/types"
	"iter"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"
)

// A builder builds SSA for one declaration at a time.
//
// go/ssa builds whole packages. So the real package is created from its types alone, as its
// imports are, and each declaration is built as the only member of a stand-in package of the
// same path. References resolve by object, and so lead to the real package's members.
type builder struct {
	src     Source
	mu      sync.Mutex
	program *ssa.Program
	standIn *types.Package
	files   map[ast.Decl]*ast.File
}

func newBuilder(src Source) *builder {
	files := map[ast.Decl]*ast.File{}
	for _, file := range src.Files {
		for _, decl := range file.Decls {
			files[decl] = file
		}
	}
	return &builder{
		files:   files,
		src:     src,
		program: ssa.NewProgram(src.Fset, ssa.NaiveForm|ssa.GlobalDebug|ssa.BareInits),
		standIn: types.NewPackage(src.Pkg.Path(), src.Pkg.Name()),
	}
}

// build returns the function that decl declares, or the literal within it. It may return nil.
func (b *builder) build(decl ast.Decl, literal *ast.FuncLit) *ssa.Function {
	b.mu.Lock()
	defer b.mu.Unlock()
	version := b.src.Info.FileVersions[b.files[decl]]
	decl = narrow(decl, literal)
	b.createPackagesUsed(decl)
	file := &ast.File{Decls: []ast.Decl{decl}}
	pkg := b.program.CreatePackage(b.standIn, []*ast.File{file}, b.infoFor(file, version), false)
	pkg.Build()

	fn := pkg.Func("init")
	if decl, ok := decl.(*ast.FuncDecl); ok {
		if decl.Recv != nil {
			b.showMethod(pkg, decl)
		}
		fn = ssa.EnclosingFunction(pkg, []ast.Node{decl, file})
	} else if literal == nil {
		return nil
	}
	if fn == nil || literal == nil {
		return fn
	}
	for inner := range withLiterals(fn) {
		if inner.Syntax() == literal {
			return inner
		}
	}
	return nil
}

// narrow leaves out of a function the statements `_ = func…` that do not hold literal.
func narrow(decl ast.Decl, literal *ast.FuncLit) ast.Decl {
	fn, ok := decl.(*ast.FuncDecl)
	if !ok || literal == nil {
		return decl
	}
	narrowed, body := *fn, *fn.Body
	body.List = slices.DeleteFunc(slices.Clone(body.List), func(stmt ast.Stmt) bool {
		assign, ok := stmt.(*ast.AssignStmt)
		if !ok || len(assign.Lhs) != 1 || types.ExprString(assign.Lhs[0]) != "_" {
			return false
		}
		other, ok := assign.Rhs[0].(*ast.FuncLit)
		return ok && other != literal && (literal.Pos() < other.Pos() || literal.Pos() >= other.End())
	})
	narrowed.Body = &body
	return &narrowed
}

func (b *builder) createPackagesUsed(decl ast.Decl) {
	create := func(pkg *types.Package) {
		if pkg != nil && b.program.Package(pkg) == nil {
			b.program.CreatePackage(pkg, nil, nil, false)
		}
	}
	create(b.src.Pkg)
	for n := range ast.Preorder(decl) {
		if id, ok := n.(*ast.Ident); ok {
			if obj := b.src.Info.Uses[id]; obj != nil && obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope() {
				create(obj.Pkg())
			}
		}
	}
}

// infoFor narrows the package's type information to a file of one declaration.
func (b *builder) infoFor(file *ast.File, version string) *types.Info {
	decl, info := file.Decls[0], *b.src.Info
	info.FileVersions, info.InitOrder = map[*ast.File]string{file: version}, nil
	if _, ok := decl.(*ast.GenDecl); ok {
		for _, init := range b.src.Info.InitOrder {
			if decl.Pos() <= init.Rhs.Pos() && init.Rhs.Pos() < decl.End() {
				info.InitOrder = append(info.InitOrder, init)
			}
		}
	}
	return &info
}

// showMethod lists a method's receiver among pkg's members, which is where go/ssa looks for it.
func (b *builder) showMethod(pkg *ssa.Package, decl *ast.FuncDecl) {
	receiver := types.Unalias(b.src.Info.Defs[decl.Name].(*types.Func).Signature().Recv().Type())
	if pointer, ok := receiver.(*types.Pointer); ok {
		receiver = types.Unalias(pointer.Elem())
	}
	name := receiver.(*types.Named).Obj().Name()
	if member := b.program.Package(b.src.Pkg).Type(name); member != nil {
		pkg.Members[name] = member
	}
}

// withLiterals yields fn and all the functions nested in it.
func withLiterals(fn *ssa.Function) iter.Seq[*ssa.Function] {
	return func(yield func(*ssa.Function) bool) {
		for work := []*ssa.Function{fn}; len(work) > 0 && yield(work[0]); {
			work = append(work[1:], work[0].AnonFuncs...)
		}
	}
}

// instructions yields the instructions of fn, without debug references.
func instructions(fn *ssa.Function) iter.Seq[ssa.Instruction] {
	return func(yield func(ssa.Instruction) bool) {
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				if !isDebug(instr) && !yield(instr) {
					return
				}
			}
		}
	}
}

func isDebug(instr ssa.Instruction) bool {
	_, ok := instr.(*ssa.DebugRef)
	return ok
}

// users returns the instructions that use v, once for each use.
func users(v ssa.Value) []ssa.Instruction {
	var all []ssa.Instruction
	if referrers := v.Referrers(); referrers != nil {
		for _, instr := range *referrers {
			if !isDebug(instr) {
				all = append(all, instr)
			}
		}
	}
	return all
}

// onlyUser returns the instruction that uses v if there is just one use, and it is a T.
func onlyUser[T ssa.Instruction](v ssa.Value) (user T, ok bool) {
	if all := users(v); len(all) == 1 {
		user, ok = all[0].(T)
	}
	return user, ok
}

// declaredCallee returns the declared function or concrete method that a call names, or nil.
func declaredCallee(call *ssa.CallCommon) *types.Func {
	fn, ok := call.Value.(*ssa.Function)
	if !ok || call.IsInvoke() {
		return nil
	}
	obj, ok := fn.Object().(*types.Func)
	if !ok || (obj.Signature().Recv() == nil) != (fn.Signature.Recv() == nil) { // a method expression
		return nil
	}
	return obj.Origin()
}

// builtinName returns the name of the built-in function that a call names, or "".
func builtinName(call *ssa.CallCommon) string {
	if builtin, ok := call.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}
