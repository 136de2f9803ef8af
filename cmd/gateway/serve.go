package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/logging"
	"github.com/yanggate/yanggate/server"
)

func newServeCommand() *cobra.Command {
	var flags modelFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve a datastore over RESTCONF and CORECONF",
		Long: `Serve one datastore over RESTCONF and CORECONF, and print the URLs.

Each setting comes from its flag, else from its variable (GATEWAY_HTTP for --http), else
from the configuration file. SIGHUP reloads users, certificates and devices. SIGINT and
SIGTERM stop the gateway once the requests under way are answered.`,
		Example: `  gateway serve --demo
  gateway serve --yang models/ --data startup.json
  gateway serve --yang models/ --http :8080 --coap :5683 --insecure
  gateway serve --config /etc/yanggate/gateway.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return serve(cmd, &flags) },
	}
	flags.register(cmd)
	flags.list("data", "start with the configuration and state in `FILE` (repeatable; later files win)")
	flags.storage()
	flags.text("http", "serve HTTP on `ADDRESS`, or off (default "+server.DefaultHTTP+")")
	flags.text("coap", "serve CoAP on this UDP `ADDRESS`, or off (default 127.0.0.1:5683; with DTLS, port 5684)")
	flags.text("coap-tcp", "serve CoAP over TCP on `ADDRESS` (default off)")
	flags.toggle("insecure", "allow listening beyond loopback without encryption and authentication")
	flags.toggle("lenient", lenientUsage)
	flags.toggle("pprof", "serve Go profiles at /debug/pprof/")
	flags.text("log-level", "log from this `LEVEL`: debug, info, warn or error (default info)")
	flags.text("log-format", "log in this `FORMAT`: text or json (default text)")
	return cmd
}

func serve(cmd *cobra.Command, flags *modelFlags) error {
	// From the start, or an early SIGHUP would end the process.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	config, err := flags.config()
	if err != nil {
		return err
	}
	check := requireModel
	if len(config.Devices) > 0 {
		check = modelOptions // a pure proxy needs no model of its own
	}
	if _, err := check(config); err != nil {
		return err
	}
	if config.HTTP == server.Off && config.CoAP == server.Off && (config.CoAPTCP == "" || config.CoAPTCP == server.Off) {
		return usageErrorf("every listener is off")
	}
	if config.DataDir != "" && len(config.Etcd) > 0 {
		return usageErrorf("--data-dir and --etcd exclude each other")
	}
	if config.Logger, err = logging.New(cmd.ErrOrStderr(), config.LogLevel, config.LogFormat); err != nil {
		if cmd.Flags().Changed("log-level") || cmd.Flags().Changed("log-format") {
			return usageError{err}
		}
		return err
	}
	gateway, err := server.New(cmd.Context(), config)
	if err != nil {
		return err
	}
	defer gateway.Close()

	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := gateway.Start(); err != nil {
		return err
	}
	announce(cmd.OutOrStdout(), gateway.Addresses(), config)
	go reloadOn(ctx, hangups, gateway, flags, config.Logger)
	return gateway.Run(ctx)
}

func reloadOn(ctx context.Context, hangups <-chan os.Signal, gateway *server.Server, flags *modelFlags, log *zap.Logger) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-hangups:
		}
		config, err := flags.config()
		if err == nil {
			err = gateway.Reload(config)
		}
		if err != nil {
			log.Error("reload failed; the old settings stay", zap.Error(err))
		}
	}
}
