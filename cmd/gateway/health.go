package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/server"
)

func newHealthCommand() *cobra.Command {
	var flags settingFlags
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Ask a running gateway whether it is ready",
		Long: `Ask /readyz of the gateway that the same settings describe, and exit with 0 if it is
ready. This is the health check for a container that has no other program.`,
		Example: `  gateway health
  gateway health --config /etc/yanggate/gateway.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := flags.config()
			if err != nil {
				return err
			}
			if config.HTTP == server.Off {
				return usageErrorf("health needs the HTTP listener, which is off")
			}
			target := url.URL{Scheme: "http", Host: reachable(cmp.Or(config.HTTP, server.DefaultHTTP)), Path: "/readyz"}
			if config.TLS.Certificate != "" {
				target.Scheme = "https"
			}
			if err := probe(cmd.Context(), target.String()); err != nil {
				return fmt.Errorf("%s: %w", &target, err)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "ready")
			return err
		},
	}
	flags.register(cmd)
	flags.text("http", "the gateway's HTTP `ADDRESS` (default "+server.DefaultHTTP+")")
	return cmd
}

func probe(ctx context.Context, target string) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, target, nil)
	if err != nil {
		return err
	}
	// The certificate rarely names loopback, and the probe sends no secret.
	transport := http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("status %d", response.StatusCode)
	}
	return nil
}

// reachable turns an address that stands for every interface into loopback.
func reachable(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return address
}
