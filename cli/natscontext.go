package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/msg"
)

// This file reads the contexts that the nats tool saves. Its own package for
// them would bring a JetStream manager into every node process.

const maxContextBytes = 1 << 20

// natsContext is the part of a context's file that concerns a connection.
type natsContext struct {
	URL      string `json:"url"`
	User     string `json:"user"`
	Password string `json:"password"`
	Token    string `json:"token"`
	Creds    string `json:"creds"`
	NKey     string `json:"nkey"`
	JWT      string `json:"user_jwt"`
	Seed     string `json:"user_seed"`
	Cert     string `json:"cert"`
	Key      string `json:"key"`
	CA       string `json:"ca"`
	TLSFirst bool   `json:"tls_first"`

	// These are refused, since to ignore them would connect in another way than the user meant.
	NSC       string `json:"nsc"`
	Proxy     string `json:"socks_proxy"`
	CertStore string `json:"windows_cert_store"`
}

// natsFolder returns where the nats tool keeps its settings, which is the same
// on every system, or "" for a user with no home.
func natsFolder() string {
	if root := os.Getenv("XDG_CONFIG_HOME"); root != "" {
		return filepath.Join(root, "nats")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".config", "nats")
}

// selectedContext returns the name that "nats context select" last stored, or "".
func selectedContext() (string, error) {
	folder := natsFolder()
	if folder == "" {
		return "", nil
	}
	path := filepath.Join(folder, "context.txt")
	name, err := readSetting(path)
	// A service often runs with a home that it may not read.
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		return "", input.Place{Source: path}.Errorf("cannot read which NATS context is selected: %v", err)
	}
	return name, nil
}

// contextPath takes a context's name, or the path of a JSON file.
func contextPath(name string) (string, error) {
	if _, err := os.Stat(name); err == nil && strings.HasSuffix(name, ".json") {
		return name, nil
	}
	folder := filepath.Join(natsFolder(), "context")
	entries, _ := os.ReadDir(folder) // without the folder, no context is known
	var known []string
	for _, entry := range entries {
		if entry.Name() == name+".json" {
			return filepath.Join(folder, entry.Name()), nil
		}
		if other, ok := strings.CutSuffix(entry.Name(), ".json"); ok {
			known = append(known, other)
		}
	}
	name = withoutLogin(name) // a URL is easily given here by mistake
	advice := "there are none"
	if known != nil {
		advice = input.Suggest(name, known)
	}
	return "", input.Place{Source: folder}.Errorf("unknown NATS context %q; %s", input.Shorten(name), advice)
}

// fillFromContext sets what is still unset.
func fillFromContext(s *msg.Server, name string) error {
	path, err := contextPath(name)
	if err != nil {
		return err
	}
	c, err := readContext(path)
	if err != nil {
		return err
	}
	s.URL = cmp.Or(s.URL, c.URL, "nats://127.0.0.1:4222")
	s.User = cmp.Or(s.User, c.User)
	s.TLSFirst = s.TLSFirst || c.TLSFirst
	for _, setting := range []struct {
		key, value string
		field      *string
		resolve    func(string) (string, error)
	}{
		{"password", c.Password, &s.Password, resolveSecret},
		{"token", c.Token, &s.Token, resolveSecret},
		{"user_jwt", c.JWT, &s.JWT, resolveSecret},
		{"user_seed", c.Seed, &s.Seed, resolveSecret},
		{"creds", c.Creds, &s.Creds, resolvePath},
		{"nkey", c.NKey, &s.NKey, resolvePath},
		{"cert", c.Cert, &s.Cert, resolvePath},
		{"key", c.Key, &s.Key, resolvePath},
		{"ca", c.CA, &s.CA, resolvePath},
	} {
		if *setting.field != "" {
			continue
		}
		*setting.field, err = setting.resolve(setting.value)
		if err != nil {
			return input.Place{Source: path}.Errorf("%s: %v", setting.key, err)
		}
	}
	return nil
}

func readContext(path string) (natsContext, error) {
	var c natsContext
	place := input.Place{Source: path}
	text, err := readSetting(path)
	if err != nil {
		return c, place.Errorf("cannot read the NATS context: %v", err)
	}
	// The decoder's own errors quote the file, and so may quote a secret.
	err = json.Unmarshal([]byte(text), &c)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		place.Line = 1 + strings.Count(text[:min(int(syntax.Offset), len(text))], "\n")
		return c, place.Errorf("the NATS context is not valid JSON")
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return c, place.Errorf("%s: expected a %s", mismatch.Field, mismatch.Type)
	}
	if err != nil {
		return c, place.Errorf("the NATS context is not a JSON object")
	}
	for key, value := range map[string]string{"nsc": c.NSC, "socks_proxy": c.Proxy, "windows_cert_store": c.CertStore} {
		if value != "" {
			return c, place.Errorf("%s: diffnet does not support this setting; use another context, or --no-context", key)
		}
	}
	return c, nil
}

var errSecretSource = errors.New("diffnet cannot fetch it from there; put it in a file")

func hasAnyPrefix(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// resolveSecret takes a secret, or a reference to one.
func resolveSecret(value string) (string, error) {
	if name, ok := strings.CutPrefix(value, "env://"); ok {
		if secret := os.Getenv(name); secret != "" {
			return secret, nil
		}
		return "", errors.New("the variable that it names is not set")
	}
	if strings.HasPrefix(value, "file://") {
		path, err := resolvePath(value)
		if err != nil {
			return "", err
		}
		secret, err := readSetting(path)
		if err == nil && secret == "" {
			err = errors.New("the file that it names is empty")
		}
		return secret, err
	}
	if hasAnyPrefix(value, "op://", "nsc://", "data:") {
		return "", errSecretSource
	}
	return value, nil
}

// resolvePath expands variables and a leading "~".
func resolvePath(value string) (string, error) {
	if hasAnyPrefix(value, "env://", "op://", "nsc://", "data:") {
		return "", errSecretSource
	}
	path := os.ExpandEnv(strings.TrimPrefix(value, "file://"))
	rest, inHome := strings.CutPrefix(path, "~")
	if !inHome {
		return path, nil
	}
	home, err := os.UserHomeDir()
	return home + rest, err
}

// readSetting returns a small file's text, without the space at its end.
func readSetting(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // it was only read
	data, err := io.ReadAll(io.LimitReader(file, maxContextBytes+1))
	if len(data) > maxContextBytes {
		return "", errors.New("it is over 1 MiB")
	}
	return strings.TrimRight(string(data), " \t\r\n"), err
}
