package arrayfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

// otherMAT names the format of a file that MATLAB or Octave saved in a way that
// cannot be read, or returns "".
func otherMAT(data []byte) string {
	switch {
	case matOrder(data, 0x0200) != nil, bytes.HasPrefix(data, []byte("MATLAB 7.3 MAT-file")):
		return "a MAT-file of version 7.3, which is HDF5"
	case bytes.HasPrefix(data, []byte("\x89HDF\r\n\x1a\n")):
		return "an HDF5 file"
	case bytes.HasPrefix(data, []byte("Octave-1-L")), bytes.HasPrefix(data, []byte("Octave-1-B")):
		return "a file in Octave's own binary format"
	case isVersion4(data, binary.LittleEndian), isVersion4(data, binary.BigEndian):
		return "a MAT-file of version 4"
	default:
		return ""
	}
}

func holdsOtherMAT(data []byte) bool { return otherMAT(data) != "" }

func refuseOtherMAT(data []byte, _ int) ([]Variable, error) {
	return nil, fmt.Errorf("this is %s; load it in MATLAB or Octave, and use save('x.mat', '-v7')", otherMAT(data))
}

// isVersion4 looks for the start of a variable, since that version has no mark: five
// 32-bit words (type, rows, columns, whether complex, length of the name) and a
// name that ends in a NUL. The type's four decimal digits are the machine, 0, the
// precision and the class.
func isVersion4(data []byte, order binary.ByteOrder) bool {
	const nameAt = 20
	if len(data) < nameAt {
		return false
	}
	code, isComplex, nameLength := order.Uint32(data), order.Uint32(data[12:]), order.Uint32(data[16:])
	if code/1000 > 4 || code/100%10 != 0 || code/10%10 > 5 || code%10 > 2 || isComplex > 1 {
		return false
	}
	return nameLength >= 2 && int64(bytes.IndexByte(data[nameAt:], 0)) == int64(nameLength)-1
}
