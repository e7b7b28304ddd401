//go:build linux

package hosts

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func (c *cluster) put(name string, data []byte) {
	testkit.Must(c.t, os.WriteFile(filepath.Join(c.folder, name), data, 0o755))
}

// certify writes a self-signed certificate for loopback, and its key.
func (c *cluster) certify(name string) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	testkit.Must(c.t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	template.Subject.CommonName = name
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	testkit.Must(c.t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	testkit.Must(c.t, err)
	c.put(name+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	c.put(name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
}

// configure writes a server's configuration with mutual TLS and an operator, and a user's credentials file.
func (c *cluster) configure() {
	for _, name := range []string{"server", "client", "other"} {
		c.certify(name)
	}
	var pairs [3]nkeys.KeyPair
	var public [3]string
	for i, prefix := range []nkeys.PrefixByte{nkeys.PrefixByteOperator, nkeys.PrefixByteAccount, nkeys.PrefixByteUser} {
		pairs[i], _ = nkeys.CreatePair(prefix)
		public[i], _ = pairs[i].PublicKey()
	}
	operator, _ := jwt.NewOperatorClaims(public[0]).Encode(pairs[0])
	account, _ := jwt.NewAccountClaims(public[1]).Encode(pairs[0])
	user, _ := jwt.NewUserClaims(public[2]).Encode(pairs[1])
	seed, _ := pairs[2].Seed()
	credentials, err := jwt.FormatUserConfig(user, seed)
	testkit.Must(c.t, err)
	c.put("user.creds", credentials)
	c.put("nats.conf", fmt.Appendf(nil, "listen: 127.0.0.1:4222\noperator: %s\nresolver: MEMORY\nresolver_preload: {%s: %s}\n"+
		"tls: {cert_file: server.pem, key_file: server.key, ca_file: client.pem, verify: true, timeout: 30}\n", operator, public[1], account))
}

func TestStockServersWithTLSAndCredentialsInContainers(t *testing.T) {
	shell.Long(t)
	t.Parallel()
	c := newCluster(t)
	c.configure()
	c.put("s.yaml", []byte(testkit.Small+"accelerate: true"))
	c.put("Dockerfile", []byte("FROM scratch\nCOPY . /work\nWORKDIR /work\n"))
	shell.Start(t, "env", "CGO_ENABLED=0", "go", "build", "-o", c.folder, "../../cmd/diffnet", "github.com/nats-io/nats-server/v2").Ends(0)
	c.docker("build", "--quiet", "--tag", c.image, c.folder)
	want := shell.Result(t, "simulate", filepath.Join(c.folder, "s.yaml"))

	for version, binary := range map[string]string{"2.15": "/work/nats-server", "2.9": os.Getenv("DIFFNET_OLD_NATS")} {
		t.Run(version, func(t *testing.T) {
			if binary == "" {
				testkit.Lacking(t, "DIFFNET_OLD_NATS does not name Debian's nats-server 2.9")
			}
			name := c.image + "-" + version
			arguments := []string{"run", "--rm", "--name", name, "--network", "none"}
			for _, path := range []string{binary, "/lib", "/lib64"} { // Debian's is linked dynamically
				if _, err := os.Stat(path); err == nil && version == "2.9" {
					arguments = append(arguments, "--volume", path+":"+path+":ro")
				}
			}
			server := shell.Start(t, "docker", append(arguments, c.image, binary, "--config", "nats.conf")...)
			defer c.docker("rm", "--force", name)
			server.Await("Version:  " + version + ".")
			server.Await("Server is ready")
			run := func(flags string) *shell.Program {
				return shell.Start(t, "docker", append([]string{"run", "--rm", "--network", "container:" + name, c.image,
					"./diffnet", "run", "s.yaml", "--json", "--nats", "tls://127.0.0.1:4222"}, strings.Fields(flags)...)...)
			}
			const identity = " --tlscert client.pem --tlskey client.key"
			shell.SameBits(t, "over TLS", shell.Decode(t, run("--creds user.creds --tlsca server.pem"+identity).Ends(0)), want)
			for flags, cause := range map[string]string{
				"--tlsca server.pem" + identity:                   "Authorization Violation",
				"--creds user.creds --tlsca other.pem" + identity: "unknown authority",
				"--creds user.creds --tlsca server.pem":           "tls",
			} {
				p := run(flags)
				if p.Ends(3); !regexp.MustCompile("4222: .*" + cause).MatchString(p.Said.String()) {
					t.Errorf("%s: %s", flags, &p.Said)
				}
			}
		})
	}
}
