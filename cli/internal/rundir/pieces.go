package rundir

import (
	"errors"
	"reflect"

	"github.com/fxamacker/cbor/v2"
)

// encodeInPieces writes what decodes as the value does when it is encoded whole. The library
// holds all that it encodes in memory, which for many trials would be more than the run needs.
func encodeInPieces(encoder *cbor.Encoder, value reflect.Value) error {
	var err error
	switch t := value.Type(); {
	case isPlainStruct(t):
		err = encoder.StartIndefiniteMap()
		for i := 0; err == nil && i < t.NumField(); i++ {
			err = errors.Join(encoder.Encode(t.Field(i).Name), encodeInPieces(encoder, value.Field(i)))
		}
	case isListOfPieces(t) && value.Len() > 0:
		err = encoder.StartIndefiniteArray()
		for i := 0; err == nil && i < value.Len(); i++ {
			err = encodeInPieces(encoder, value.Index(i))
		}
	default:
		return encoder.Encode(value.Interface())
	}
	if err != nil {
		return err
	}
	return encoder.EndIndefinite()
}

// isPlainStruct reports whether a type is encoded as a map of all its fields, under their names.
func isPlainStruct(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	for field := range t.Fields() {
		if !field.IsExported() || field.Anonymous || field.Tag != "" {
			return false
		}
	}
	return true
}

func isListOfPieces(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && (t.Elem().Kind() == reflect.Slice || isPlainStruct(t.Elem()))
}
