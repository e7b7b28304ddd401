// Package verbatim copies a value from one process of diffnet to another, with its unexported fields and every bit of its floats.
//
// It is for work in progress that one build hands to itself, such as a shard's predictions. It is no stored format:
// the bytes begin with a digest of the version and of the type's layout, and any other build refuses them.
package verbatim

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/input/packed"
	"github.com/diffnet/diffnet/internal/system/version"
)

// Codec copies values of the type T, which must hold no cycle, map, function or channel.
type Codec[T any] struct {
	// Shared is a pointer to something that both processes have. It stands for itself, and what it points to is not copied.
	Shared any
	// Dynamic is the one type that an interface may hold, or nil.
	Dynamic reflect.Type
}

var errForeign = errors.New("another build of diffnet wrote it")

// Encode returns the bytes of a value.
func (c Codec[T]) Encode(value *T) ([]byte, error) {
	e := encoder{shared: reflect.ValueOf(c.Shared), dynamic: c.Dynamic, data: slices.Clone(layoutOf(reflect.TypeFor[T]()))}
	if err := e.write(reflect.ValueOf(value).Elem()); err != nil {
		return nil, err
	}
	return e.data, nil
}

// Decode is the inverse of Encode.
func (c Codec[T]) Decode(data []byte) (*T, error) {
	rest, ours := bytes.CutPrefix(data, layoutOf(reflect.TypeFor[T]()))
	if !ours {
		return nil, errForeign
	}
	value, d := new(T), decoder{shared: reflect.ValueOf(c.Shared), dynamic: c.Dynamic, Reader: packed.Reader{Rest: rest}}
	d.read(reflect.ValueOf(value).Elem())
	if !d.Complete() {
		return nil, errors.New("it is damaged")
	}
	return value, nil
}

// layouts holds the digest of each type that has been asked for.
var layouts sync.Map

func layoutOf(t reflect.Type) []byte {
	known, _ := layouts.Load(t)
	if digest, found := known.([]byte); found {
		return digest
	}
	sum := sha256.New()
	_, _ = io.WriteString(sum, version.String()) // a hash never fails to write
	describe(sum, t, map[reflect.Type]bool{})
	digest := sum.Sum(nil)[:8]
	layouts.Store(t, digest)
	return digest
}

func describe(w io.Writer, t reflect.Type, seen map[reflect.Type]bool) {
	_, _ = fmt.Fprint(w, t, t.Kind(), ";")
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			_, _ = io.WriteString(w, field.Name)
			describe(w, field.Type, seen)
		}
	case reflect.Pointer, reflect.Slice, reflect.Array:
		describe(w, t.Elem(), seen)
	}
}

// A pointer, an interface and a slice each begin with one of these. A slice adds its length to present.
const (
	absent = iota
	isShared
	present
)

type encoder struct {
	shared  reflect.Value
	dynamic reflect.Type
	data    []byte
}

func (e *encoder) number(x uint64) { e.data = binary.AppendUvarint(e.data, x) }

func (e *encoder) write(v reflect.Value) (err error) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool && v.Bool():
		e.number(1)
	case kind == reflect.Bool:
		e.number(0)
	case v.CanInt():
		e.number(uint64(v.Int()))
	case v.CanUint():
		e.number(v.Uint())
	case kind == reflect.Float64:
		e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(v.Float()))
	case kind == reflect.String:
		e.number(uint64(v.Len()))
		e.data = append(e.data, v.String()...)
	case kind == reflect.Struct:
		for i := 0; i < v.NumField() && err == nil; i++ {
			err = e.write(v.Field(i))
		}
	case kind == reflect.Array:
		return e.writeEntries(v)
	case v.IsZero():
		e.number(absent)
	case kind == reflect.Slice:
		e.number(present + uint64(v.Len()))
		return e.writeEntries(v)
	case kind == reflect.Pointer && v.Equal(e.shared):
		e.number(isShared)
	case kind == reflect.Pointer, kind == reflect.Interface && v.Elem().Type() == e.dynamic:
		e.number(present)
		return e.write(v.Elem())
	default:
		return fmt.Errorf("a value of the type %v cannot be copied", v.Type())
	}
	return err
}

func (e *encoder) writeEntries(list reflect.Value) (err error) {
	for i := 0; i < list.Len() && err == nil; i++ {
		err = e.write(list.Index(i))
	}
	return err
}

type decoder struct {
	packed.Reader
	shared  reflect.Value
	dynamic reflect.Type
}

func (d *decoder) read(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		v.SetBool(d.Unsigned() != 0)
	case v.CanInt():
		v.SetInt(int64(d.Unsigned()))
	case v.CanUint():
		v.SetUint(d.Unsigned())
	case kind == reflect.Float64:
		var x [1]float64
		d.Floats(x[:])
		v.SetFloat(x[0])
	case kind == reflect.String:
		v.SetString(string(d.Take(d.Unsigned())))
	case kind == reflect.Struct:
		for _, field := range v.Fields() { // one that is not exported can be set only through its address
			d.read(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem())
		}
	case kind == reflect.Array:
		d.readEntries(v)
	default:
		d.readOptional(v)
	}
}

func (d *decoder) readOptional(v reflect.Value) {
	switch kind, mark := v.Kind(), d.Unsigned(); {
	case mark == absent:
	case mark == isShared && d.shared.IsValid() && d.shared.Type() == v.Type():
		v.Set(d.shared)
	case kind == reflect.Slice && mark-present <= uint64(len(d.Rest)): // each entry takes a byte at least
		v.Set(reflect.MakeSlice(v.Type(), int(mark-present), int(mark-present)))
		d.readEntries(v)
	case kind == reflect.Pointer && mark == present:
		v.Set(reflect.New(v.Type().Elem()))
		d.read(v.Elem())
	case kind == reflect.Interface && mark == present && d.dynamic != nil && d.dynamic.AssignableTo(v.Type()):
		held := reflect.New(d.dynamic).Elem()
		d.read(held)
		v.Set(held)
	default:
		d.Fail()
	}
}

func (d *decoder) readEntries(list reflect.Value) {
	for i := range list.Len() {
		d.read(list.Index(i))
	}
}
