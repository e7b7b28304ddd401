package cli

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/cli/internal/agent"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/broker"
	"github.com/diffnet/diffnet/msg"
)

func (a *app) agentCommand() *cobra.Command {
	options := agent.Options{Log: a.say}
	var connection *connectionFlags
	command := &cobra.Command{
		Use:     "agent",
		Short:   "Offer this host to runs that ask for agents",
		Example: "  NATS_TOKEN=... diffnet agent --nats nats://broker:4222",
		Args:    exactly(),
		RunE: func(command *cobra.Command, _ []string) error {
			if err := connection.resolve(command, true); err != nil {
				return err
			}
			if options.Server.URL == "" {
				return input.Place{}.Errorf("an agent needs a server: give --nats URL or --context NAME, or set NATS_URL")
			}
			if options.Capacity < 1 {
				return input.Place{Source: "--capacity"}.Errorf("must be at least 1, found %d", options.Capacity)
			}
			host, _ := os.Hostname()
			options.Name = cmp.Or(options.Name, host, "agent")
			return agent.Run(command.Context(), options)
		},
	}
	connection = addServerFlags(command, &options.Server)
	command.Flags().StringVar(&options.Name, "name", "", "what results call this agent (default: the host's name)")
	command.Flags().IntVar(&options.Capacity, "capacity", 256, "run at most `N` node processes at once")
	return command
}

func (a *app) brokerCommand() *cobra.Command {
	config := broker.Config{Log: a.say}
	command := &cobra.Command{
		Use:   "broker",
		Short: "Run the built-in NATS server, alone or as a member of a cluster",
		Long: `Run the built-in NATS server. Clients and other members need $NATS_TOKEN, or
$NATS_USER and $NATS_PASSWORD. With neither, it listens on loopback only.`,
		Example: "  NATS_TOKEN=... diffnet broker --listen :4222 --cluster :6222 --routes b:6222,c:6222",
		Args:    exactly(),
		RunE: func(command *cobra.Command, _ []string) error {
			var secrets msg.Server
			if err := fillFromEnvironment(&secrets); err != nil {
				return err
			}
			config.User = secrets.User
			config.Password = secrets.Password
			config.Token = secrets.Token
			b, err := broker.Serve(config)
			if err != nil {
				return err
			}
			defer b.Close()
			a.say("the broker is ready at %s", b.URL())
			<-command.Context().Done()
			return nil
		},
	}
	command.Flags().StringVar(&config.Listen, "listen", "127.0.0.1:4222", "listen for clients on `HOST:PORT`")
	command.Flags().StringVar(&config.Cluster, "cluster", "", "listen for other members on `HOST:PORT`")
	command.Flags().StringSliceVar(&config.Routes, "routes", nil, "join the members at `HOST:PORT[,...]`")
	keepLoginsOutOfUsageErrors(command)
	return command
}
