package input

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func zipped(data []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write(data)
	_ = w.Close()
	return buffer.Bytes()
}

func TestTextIsTheSameHoweverItWasSaved(t *testing.T) {
	const want = "Zürich – 1\nMálaga €\n"
	for _, code := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, _ := code.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			for _, saved := range [][]byte{data, zipped(data)} {
				if got, err := Text("f", saved, 1<<20); got != want || err != nil {
					t.Errorf("%v with %q: %q, %v", code, end, got, err)
				}
			}
		}
	}
}

func TestAnAccentIsTheSameSavedWithOrApartFromItsLetter(t *testing.T) {
	if got, _ := Text("f", []byte("Zu\u0308rich"), 99); got != "Z\u00fcrich" {
		t.Errorf("%+q", got)
	}
}

func TestWhatIsNotTextOrTooLargeIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"Zürich\nMálaga \xe9":                "f:2: the file is UTF-8 but for the byte 0xe9",
		"PK\x03\x04...":                      "workbook",
		"one line\nand a stray \x00 in this": "f:2: this is not a text file",
		string(zipped(make([]byte, 2<<20))):  "over the limit of 1 MiB",
	} {
		if _, err := Text("f", []byte(data), 1<<20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	path := filepath.Join(t.TempDir(), "large")
	_ = os.WriteFile(path, make([]byte, 2<<20), 0o666)
	if _, err := ReadFile(path, 1<<20); err == nil || !strings.Contains(err.Error(), "over the limit") {
		t.Error(err)
	}
}
