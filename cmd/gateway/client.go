package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/logging"
	"github.com/yanggate/yanggate/internal/secret"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func newClientCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "client",
		Short: "Talk to a CORECONF server, with names and JSON",
		Long: `Talk to a CORECONF server. You write RESTCONF paths and JSON; the wire carries
SIDs and CBOR, so the model needs the server's .sid files.

A URL starts with coap://, coaps://, coap+tcp:// or coaps+tcp://.`,
		Example: `  gateway client get --demo coap://127.0.0.1 /sensor-node:node/sensor=air
  gateway client put --demo coap://127.0.0.1 /sensor-node:node/radio/channel 20
  gateway client call --demo coap://127.0.0.1 /sensor-node:reboot '{"reason": "test"}'
  gateway client watch --demo coap://127.0.0.1 /sensor-node:node/status/uptime`,
	}
	cmd.AddCommand(newClientGet(), newClientPut(), newClientDelete(), newClientCall(), newClientWatch())
	return cmd
}

// clientFlags are the flags of every client command.
type clientFlags struct {
	modelFlags
	options       coap.ClientOptions
	timeout       time.Duration
	verbose       bool
	psk           secret.Source
	cert, key, ca string
}

// clientSession is what a client command works with.
type clientSession struct {
	*coap.Client
	cmd     *cobra.Command
	model   *schema.Model
	timeout time.Duration
}

// asClientCommand has cmd run action with the arguments that follow the URL.
func asClientCommand(cmd *cobra.Command, action func(s clientSession, args []string) error) *cobra.Command {
	var f clientFlags
	f.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		session, err := f.open(cmd, args[0])
		if err != nil {
			return err
		}
		defer session.Close()
		return withTags(action(session, args[1:]))
	}
	return cmd
}

func (f *clientFlags) register(cmd *cobra.Command) {
	f.modelFlags.register(cmd)
	set := cmd.Flags()
	set.BoolVarP(&f.verbose, "verbose", "v", false, "show each message's bytes, and their diagnostic notation, on stderr")
	set.DurationVar(&f.timeout, "timeout", 30*time.Second, "give up after this `TIME` without the whole reply")
	set.IntVar(&f.options.BlockSize, "block-size", 0, "send and ask for blocks of `N` bytes: 16, 32, ... 1024")
	set.Uint16Var(&f.options.Formats.Identifiers, "identifiers-format", 141, "the Content-Format `N` of yang-identifiers+cbor-seq")
	set.Uint16Var(&f.options.Formats.Instances, "instances-format", 142, "the Content-Format `N` of yang-instances+cbor-seq")
	set.StringVar(&f.options.Stream, "stream", "/s", "the `PATH` of the server's event stream")
	set.StringVar(&f.options.PSKIdentity, "psk-identity", "", "the `NAME` that goes with the pre-shared key")
	set.StringVar(&f.psk.File, "psk-file", "", "read the pre-shared key from `FILE`")
	set.BoolVar(&f.psk.Hex, "psk-hex", false, "the key's file is in hexadecimal")
	set.StringVar(&f.cert, "cert", "", "present the certificate in this PEM `FILE`")
	set.StringVar(&f.key, "key", "", "the PEM `FILE` with the certificate's private key")
	set.StringVar(&f.ca, "ca", "", "trust only the authorities in this PEM `FILE`")
	set.StringVar(&f.options.ServerName, "server-name", "", "the `NAME` in the server's certificate (default: the URL's host)")
	cmd.MarkFlagsRequiredTogether("psk-identity", "psk-file")
	cmd.MarkFlagsRequiredTogether("cert", "key")
}

func (f *clientFlags) open(cmd *cobra.Command, url string) (s clientSession, err error) {
	if f.timeout <= 0 {
		return s, usageErrorf("--timeout must be positive, not %v", f.timeout)
	}
	config, err := f.config()
	if err != nil {
		return s, err
	}
	modules, err := requireModel(config)
	if err != nil {
		return s, err
	}
	s = clientSession{cmd: cmd, timeout: f.timeout}
	if s.model, err = schema.Load(modules); err != nil {
		return s, err
	}
	if err := f.readCredentials(); err != nil {
		return s, err
	}
	if f.verbose {
		f.options.Trace = logging.Printable(cmd.ErrOrStderr())
	}
	if s.Client, err = coap.NewClient(url, s.model, f.options); err != nil {
		return s, usageError{err}
	}
	return s, nil
}

func (f *clientFlags) readCredentials() (err error) {
	if f.options.PSK, err = f.psk.Read(); err != nil {
		return fmt.Errorf("--psk-file: %w", err)
	}
	if f.options.Certificate, err = secret.Certificate(f.cert, f.key); err != nil {
		return err
	}
	f.options.RootCAs, err = secret.Authorities(f.ca)
	return err
}

// withTags adds to a server's refusal the names of its tags.
func withTags(err error) error {
	if _, refused := errors.AsType[*coap.ResponseError](err); !refused {
		return err
	}
	first := tree.AsErrors(err)[0]
	if first.AppTag == "" {
		return fmt.Errorf("%s: %w", first.Tag, err)
	}
	return fmt.Errorf("%s, %s: %w", first.Tag, first.AppTag, err)
}

func (s clientSession) deadline() (context.Context, context.CancelFunc) {
	return context.WithTimeout(s.cmd.Context(), s.timeout)
}

func (s clientSession) path(text string) (schema.Path, error) {
	return apipath.Parse(s.model, nil, text)
}

// dataPaths returns no paths for the whole datastore.
func (s clientSession) dataPaths(texts []string) ([]schema.Path, error) {
	var paths []schema.Path
	for _, text := range texts {
		switch path, err := s.path(text); {
		case err != nil:
			return nil, err
		case len(path) == 0 && len(texts) > 1:
			return nil, usageErrorf("the path / is the whole datastore, so it must be the only one")
		case len(path) > 0 && path.Last().Node.Index < 0:
			return nil, fmt.Errorf("%s is not data: for this %s use call", path, path.Last().Node.Kind)
		case len(path) > 0:
			paths = append(paths, path)
		}
	}
	return paths, nil
}

func (s clientSession) print(node tree.Node) error {
	return s.printLine(codec.Encoder{Indent: true}.Append(nil, node))
}

func (s clientSession) printLine(text []byte, err error) error {
	if err == nil {
		_, err = fmt.Fprintf(s.cmd.OutOrStdout(), "%s\n", bytes.TrimSpace(text))
	}
	return err
}
