package derive

import (
	"slices"

	"github.com/gorip/gorip/riptrans/internal/solve"
	"github.com/gorip/gorip/riptrans/internal/witness/harness"
	"github.com/gorip/gorip/translate/gcl"
)

// These bound how much of a model becomes a seed.
const (
	seedDepth    = 4
	seedElements = 32
	seedValues   = 200
)

// seedOf reads the parameters' values out of a model.
func seedOf(model *solve.Model, params []*gcl.Expr) harness.Seed {
	reader := seedReader{model: model}
	for i, param := range params {
		reader.param = i
		reader.read(param, nil)
	}
	return reader.seed
}

type seedReader struct {
	model *solve.Model
	param int
	seed  harness.Seed
}

func (r *seedReader) read(value *gcl.Expr, path []harness.SeedStep) {
	if len(path) > seedDepth || len(r.seed) >= seedValues {
		return
	}
	then := func(step harness.SeedStep) []harness.SeedStep { return append(slices.Clone(path), step) }
	switch kind := gcl.KindOf(value.Type); kind {
	case gcl.KindBool, gcl.KindInt, gcl.KindFloat, gcl.KindString:
		if constant := r.model.Value(value); constant != nil && constant != gcl.Zero(value.Type) {
			r.seed = append(r.seed, harness.SeedValue{Param: r.param, Path: path, Bits: constant.Bits, Text: []byte(constant.Name)})
		}
	case gcl.KindStruct:
		for i := range gcl.StructOf(value.Type).NumFields() {
			name := gcl.StructOf(value.Type).Field(i).Name()
			r.read(gcl.Field(value, i), then(harness.SeedStep{Kind: harness.SeedField, Field: name}))
		}
	case gcl.KindSlice:
		length := r.model.Value(gcl.Len(value))
		if !r.model.Constrains(value) || length == nil || length.Bits > seedElements {
			return
		}
		r.seed = append(r.seed, harness.SeedValue{Param: r.param, Path: then(harness.SeedStep{Kind: harness.SeedLen}), Bits: length.Bits})
		for i := range int(length.Bits) {
			r.read(gcl.Index(value, gcl.Int(int64(i))), then(harness.SeedStep{Kind: harness.SeedIndex, Index: i}))
		}
	case gcl.KindPointer, gcl.KindMap, gcl.KindFunc, gcl.KindInterface:
		if !r.model.Constrains(value) {
			return
		}
		isNil := gcl.Bool(r.model.Holds(gcl.IsNil(value)))
		r.seed = append(r.seed, harness.SeedValue{Param: r.param, Path: then(harness.SeedStep{Kind: harness.SeedNil}), Bits: isNil.Bits})
		if kind == gcl.KindPointer && isNil == gcl.False && gcl.KindOf(gcl.ElemOf(value.Type)) != gcl.KindPointer {
			r.read(gcl.Deref(value), path)
		}
	}
}
