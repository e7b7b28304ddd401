package arrayfile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// A .npz file is a zip archive with a .npy file for each variable.
const zipMark = "PK\x03\x04"

func holdsNPZ(data []byte) bool {
	if !bytes.HasPrefix(data, []byte(zipMark)) {
		return false
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		// The list of members is at the end, so a file that is cut short has none.
		return isArrayName(firstMemberName(data))
	}
	return slices.ContainsFunc(archive.File, func(member *zip.File) bool { return isArrayName(member.Name) })
}

func firstMemberName(data []byte) string {
	const lengthAt, nameAt = 26, 30
	if len(data) < nameAt {
		return ""
	}
	end := nameAt + int(binary.LittleEndian.Uint16(data[lengthAt:]))
	return string(data[nameAt:min(end, len(data))])
}

// isArrayName leaves out the ._ files in which macOS keeps a member's attributes.
func isArrayName(name string) bool {
	return strings.HasSuffix(name, ".npy") && !strings.HasPrefix(path.Base(name), "._")
}

func listNPZ(data []byte, maxBytes int) ([]Variable, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("the file is cut short or damaged, since its list of members cannot be read; copy or save it again")
	}
	members := slices.DeleteFunc(archive.File, func(member *zip.File) bool { return !isArrayName(member.Name) })
	if len(members) > maxVariables {
		return nil, errTooManyVariables
	}
	room := uint64(max(maxBytes, 0))
	for _, member := range members {
		if member.UncompressedSize64 > room {
			return nil, unpacksTooLarge(maxBytes)
		}
		room -= member.UncompressedSize64
	}
	var variables []Variable
	arrays := map[string]*npy{}
	for _, member := range members {
		name := strings.TrimSuffix(member.Name, ".npy")
		array, err := parseMember(member)
		if err != nil {
			return nil, fmt.Errorf("in %q: %w", input.Shorten(member.Name), err)
		}
		arrays[name] = array
		variables = append(variables, array.variable(name))
	}
	if len(arrays) == len(variables) && isSciPyMatrix(arrays) {
		matrix, err := sciPyMatrix(arrays)
		return []Variable{matrix}, err
	}
	return variables, nil
}

// parseMember relies on archive/zip to hold a member to its stated size and checksum.
func parseMember(member *zip.File) (*npy, error) {
	reader, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, errors.New("the compression is not one that NumPy uses; save it with numpy.savez_compressed")
	}
	if err != nil {
		return nil, damaged("%v", err)
	}
	defer func() { _ = reader.Close() }()
	data, err := io.ReadAll(reader)
	if err != nil {
		return nil, damaged("%v", err)
	}
	return parseNPY(data)
}
