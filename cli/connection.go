package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/msg"
)

// connectionFlags says how to reach a NATS server, in the terms of the nats tool.
// For each setting a flag comes first, then a variable, then a context.
type connectionFlags struct {
	server    *msg.Server
	context   string
	noContext bool
}

var connectionFlagNames = []string{"nats", "context", "no-context", "user", "creds", "nkey", "tlsca", "tlscert", "tlskey", "tlsfirst"}

// addServerFlags gives a password or token no flag, since other users of a machine can read command lines.
func addServerFlags(command *cobra.Command, s *msg.Server) *connectionFlags {
	c, flags := &connectionFlags{server: s}, command.Flags()
	flags.StringVar(&s.URL, "nats", "", "use the NATS servers at `URL[,URL]` ($NATS_URL)")
	flags.StringVar(&c.context, "context", "", "use the nats tool's context `NAME` ($NATS_CONTEXT)")
	flags.BoolVar(&c.noContext, "no-context", false, "use none of the nats tool's contexts")
	flags.StringVar(&s.User, "user", "", "log in as `NAME` ($NATS_USER), with $NATS_PASSWORD; or set $NATS_TOKEN")
	flags.StringVar(&s.Creds, "creds", "", "log in with a credentials `FILE` ($NATS_CREDS)")
	flags.StringVar(&s.NKey, "nkey", "", "log in with the NKey seed in `FILE` ($NATS_NKEY)")
	flags.StringVar(&s.CA, "tlsca", "", "trust the certificates in `FILE` ($NATS_CA)")
	flags.StringVar(&s.Cert, "tlscert", "", "present the certificate in `FILE` ($NATS_CERT)")
	flags.StringVar(&s.Key, "tlskey", "", "with the key in `FILE` ($NATS_KEY)")
	flags.BoolVar(&s.TLSFirst, "tlsfirst", false, "begin TLS before the server's greeting")
	keepLoginsOutOfUsageErrors(command)
	return c
}

// resolve completes the server from the environment and a context. needed says
// that the command cannot do without a server. A context that is only selected
// applies then, or beside a URL; it never moves a run off its embedded broker.
func (c *connectionFlags) resolve(command *cobra.Command, needed bool) error {
	s := c.server
	if s.URL != s.Address() {
		concealArgument(&s.URL, s.Address())
	}
	if err := fillFromEnvironment(s); err != nil {
		return err
	}
	if command.Flags().Changed("user") && s.Password == "" && s.Token == "" {
		concealArgument(&s.User, "")
		s.Token = s.User // the nats tool takes it for a token, and a server may have users with no password
	}
	if c.noContext {
		return nil
	}
	name, how := cmp.Or(c.context, os.Getenv("NATS_CONTEXT")), ""
	if name == "" && (needed || s.URL != "") {
		selected, err := selectedContext()
		if err != nil {
			return err
		}
		name, how = selected, ", which is the selected one; --no-context leaves it out"
	}
	if name == "" {
		return nil
	}
	command.PrintErrln(printable(fmt.Sprintf("using the NATS context %s%s", input.Shorten(withoutLogin(name)), how)))
	return fillFromContext(s, name)
}

// fillFromEnvironment sets what is still unset. NATS_USER with no password holds a token.
func fillFromEnvironment(s *msg.Server) error {
	s.URL = cmp.Or(s.URL, os.Getenv("NATS_URL"))
	user := s.User
	for _, variable := range []struct {
		name    string
		field   *string
		resolve func(string) (string, error)
	}{
		{"NATS_USER", &user, resolveSecret}, {"NATS_PASSWORD", &s.Password, resolveSecret}, {"NATS_TOKEN", &s.Token, resolveSecret},
		{"NATS_JWT", &s.JWT, resolveSecret}, {"NATS_SEED", &s.Seed, resolveSecret},
		{"NATS_CREDS", &s.Creds, resolveFileURL}, {"NATS_NKEY", &s.NKey, resolveFileURL},
		{"NATS_CA", &s.CA, resolveFileURL}, {"NATS_CERT", &s.Cert, resolveFileURL}, {"NATS_KEY", &s.Key, resolveFileURL},
	} {
		if *variable.field != "" {
			continue
		}
		value, err := variable.resolve(os.Getenv(variable.name))
		if err != nil {
			return input.Place{Source: variable.name}.Errorf("%v", err)
		}
		*variable.field = value
	}
	if s.User == "" && s.Password == "" && s.Token == "" {
		s.Token = user
	} else {
		s.User = user
	}
	return nil
}

// resolveFileURL is resolvePath for a variable. A plain path stays as it is, since the shell has expanded it already.
func resolveFileURL(value string) (string, error) {
	if !strings.Contains(value, "://") {
		return value, nil
	}
	return resolvePath(value)
}
