package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// ReadFile returns a file's bytes, and refuses more than limit of them.
func ReadFile(path string, limit int64) ([]byte, error) {
	place := Place{Source: path}
	file, err := os.Open(path)
	if err != nil {
		return nil, place.Errorf("%s", reason(err))
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge(place, limit)
	}
	return readAll(place, file, limit)
}

func readAll(place Place, r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, place.Errorf("%s", reason(err))
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(place, limit)
	}
	return data, nil
}

func tooLarge(place Place, limit int64) error {
	return place.Errorf("the file is over the limit of %d MiB", limit>>20)
}

// reason drops the path from a file error, since the place gives it.
func reason(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Unzip undoes gzip, and returns any other data as it is.
func Unzip(source string, data []byte, limit int64) ([]byte, error) {
	if !bytes.HasPrefix(data, gzipMark) {
		return data, nil
	}
	place := Place{Source: source}
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, place.Errorf("damaged gzip file: %v", err)
	}
	return readAll(place, unzipped, limit)
}

// Ending returns a path's ending in lower case, such as ".csv", without that of gzip.
func Ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// Text returns a file's bytes as UTF-8 with \n line ends. It undoes gzip, and
// reads UTF-8, UTF-16, UTF-32 and Windows-1252, with or without a byte-order mark.
func Text(source string, data []byte, limit int64) (string, error) {
	place := Place{Source: source}
	data, err := Unzip(source, data, limit)
	if err != nil {
		return "", err
	}
	if err := refuseForeign(place, data); err != nil {
		return "", err
	}
	if code := detect(data); code != nil {
		if stray := strayByte(data); code == charmap.Windows1252 && stray >= 0 {
			place.Line = 1 + bytes.Count(data[:stray], []byte("\n"))
			return "", place.Errorf("the file is UTF-8 but for the byte %#x; retype that character", data[stray])
		}
		if data, err = code.NewDecoder().Bytes(data); err != nil {
			return "", place.Errorf("cannot decode the text: %v", err)
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		place.Line = 1 + strings.Count(text[:at], "\n")
		return "", place.Errorf("this is not a text file: it holds a NUL byte")
	}
	// An accent may be saved apart from its letter, and must still make the same name.
	return norm.NFC.String(text), nil
}

// strayByte returns the offset of the first byte that is not UTF-8, if the text has more
// valid characters beyond ASCII than such bytes. Otherwise it returns -1.
func strayByte(data []byte) int {
	first, balance := -1, 0
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
			if first < 0 {
				first = at
			}
		}
		at += size
	}
	if balance <= 0 {
		return -1
	}
	return first
}

// Guessed reports whether Text would have to guess the encoding of unzipped data.
// It takes whatever is not Unicode for Windows-1252.
func Guessed(data []byte) bool { return detect(data) == charmap.Windows1252 }

var gzipMark = []byte{0x1f, 0x8b}

// detect returns the encoding of data, or nil for UTF-8. It recognises UTF-16 without
// a byte-order mark by the zero byte in each ASCII character.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var zeros [2]int
	sample := data[:min(len(data), 1024)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || zeros[1] > len(sample)/4 && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || zeros[0] > len(sample)/4 && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	default:
		return charmap.Windows1252
	}
}
