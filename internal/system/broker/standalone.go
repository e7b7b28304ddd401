package broker

import (
	"cmp"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/internal/input"
)

// Config describes a broker that runs by itself or as a member of a cluster.
type Config struct {
	// Listen and Cluster are host:port, for clients and for other members. Cluster may be empty.
	Listen, Cluster string
	// Routes lists other members' Cluster addresses.
	Routes []string
	// Clients and members need the token, or the user and password.
	User, Password, Token string
	Log                   func(format string, args ...any)
}

// Serve runs a broker. It refuses to listen beyond loopback without authentication.
func Serve(c Config) (*Broker, error) {
	if (c.User == "") != (c.Password == "") || c.User != "" && c.Token != "" {
		return nil, input.Place{}.Errorf("set either NATS_TOKEN, or both NATS_USER and NATS_PASSWORD")
	}
	// An address that is malformed, or has a login, is never quoted.
	for flag, text := range map[string]string{"--listen": c.Listen, "--cluster": c.Cluster, "--routes": strings.Join(c.Routes, ",")} {
		if strings.Contains(text, "@") {
			return nil, input.Place{Source: flag}.Errorf("takes host:port and no credentials; set NATS_TOKEN, or NATS_USER and NATS_PASSWORD")
		}
	}
	secret := cmp.Or(c.Token, c.Password)
	options := &server.Options{Username: c.User, Password: c.Password, Authorization: c.Token}
	var err error
	if options.Host, options.Port, err = address("--listen", c.Listen, secret); err != nil {
		return nil, err
	}
	if c.Cluster == "" && len(c.Routes) > 0 {
		return nil, input.Place{Source: "--routes"}.Errorf("needs --cluster, the address on which this member listens for the others")
	}
	if c.Cluster != "" {
		options.Cluster = server.ClusterOpts{Name: "diffnet", AuthTimeout: startTimeout.Seconds()}
		if options.Cluster.Host, options.Cluster.Port, err = address("--cluster", c.Cluster, secret); err != nil {
			return nil, err
		}
	}
	if secret != "" {
		options.Cluster.Username, options.Cluster.Password = "member", secret
	}
	for i, route := range c.Routes {
		if _, after, found := strings.Cut(route, "://"); found {
			route = after
		}
		if _, _, ok := hostAndPort(route); !ok {
			return nil, input.Place{Source: "--routes"}.Errorf("entry %d: expected host:port, such as b:6222", i+1)
		}
		options.Routes = append(options.Routes, &url.URL{Scheme: "nats", Host: route, User: url.UserPassword(options.Cluster.Username, secret)})
	}
	s, err := start(options, c.Log)
	return &Broker{server: s}, err
}

// URL returns where clients connect.
func (b *Broker) URL() string { return b.server.ClientURL() }

// address reads host:port, where a port of 0 means any that is free.
func address(flag, text, secret string) (string, int, error) {
	host, port, ok := hostAndPort(text)
	if !ok {
		return "", 0, input.Place{Source: flag}.Errorf("expected host:port, such as 127.0.0.1:4222")
	}
	if ip, _ := netip.ParseAddr(host); secret == "" && host != "localhost" && !ip.IsLoopback() {
		return "", 0, input.Place{Source: flag + " " + text}.Errorf("refusing to listen beyond loopback without authentication; set NATS_TOKEN, or NATS_USER and NATS_PASSWORD")
	}
	return cmp.Or(host, "0.0.0.0"), cmp.Or(port, server.RANDOM_PORT), nil
}

func hostAndPort(text string) (host string, port int, ok bool) {
	host, digits, err := net.SplitHostPort(text)
	number, notNumber := strconv.ParseUint(digits, 10, 16)
	return host, int(number), err == nil && notNumber == nil
}
