package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
)

// selectionFlags say which parts of the data to read.
type selectionFlags struct {
	content  choice
	defaults bool
}

func (f *selectionFlags) register(cmd *cobra.Command) {
	f.content.value = "all"
	f.content.register(cmd, "content", "read this `KIND` of data: all, config or nonconfig", "all", "config", "nonconfig")
	cmd.Flags().BoolVar(&f.defaults, "defaults", false, "also show the default values in use")
}

func (f *selectionFlags) selection(s clientSession, texts []string) (coap.Selection, error) {
	paths, err := s.dataPaths(texts)
	content := map[string]datastore.Content{"config": datastore.ConfigOnly, "nonconfig": datastore.StateOnly}[f.content.value]
	return coap.Selection{Paths: paths, Content: content, Defaults: f.defaults}, err
}

func newClientGet() *cobra.Command {
	var flags selectionFlags
	cmd := &cobra.Command{
		Use:   "get URL [PATH]...",
		Short: "Print data nodes, or the whole datastore, as JSON",
		Args:  cobra.MinimumNArgs(1),
	}
	flags.register(cmd)
	return asClientCommand(cmd, func(s clientSession, args []string) error {
		selection, err := flags.selection(s, args)
		if err != nil {
			return err
		}
		ctx, cancel := s.deadline()
		defer cancel()
		reply, err := s.Read(ctx, selection)
		for i, node := range reply.Nodes {
			if node.Exists() {
				err = errors.Join(err, s.print(node))
			} else {
				err = errors.Join(err, fmt.Errorf("%s %w", selection.Paths[i], datastore.ErrNotFound))
			}
		}
		return err
	})
}

func newClientWatch() *cobra.Command {
	var flags selectionFlags
	var events bool
	var count uint
	cmd := &cobra.Command{
		Use:   "watch URL [PATH]...",
		Short: "Print data whenever it changes, or notifications as they come",
		Long: `Print data as it is now and whenever it changes: one line of JSON for each path,
and {} where nothing is. With --events, or with paths of notifications, print one
line for each notification from now on.`,
		Args: cobra.MinimumNArgs(1),
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&events, "events", false, "watch the event stream; paths select notifications")
	cmd.Flags().UintVar(&count, "count", 0, "end after `N` states of the data, or notifications (default: on Ctrl-C)")
	return asClientCommand(cmd, func(s clientSession, args []string) error {
		var paths []schema.Path
		for _, text := range args {
			path, err := s.path(text)
			if err != nil {
				return err
			}
			if len(path) > 0 {
				paths = append(paths, path)
			}
		}
		w, ctx, stop := newWatcher(s, count)
		defer stop()
		if events || slices.ContainsFunc(paths, func(path schema.Path) bool { return path.Last().Node.Kind == schema.Notification }) {
			return w.outcome(ctx, s.Listen(ctx, paths, w.printEvents))
		}
		selection, err := flags.selection(s, args)
		if err != nil {
			return err
		}
		return w.outcome(ctx, s.Watch(ctx, selection, w.printData))
	})
}

// watcher prints what an observation brings.
type watcher struct {
	clientSession
	left    uint        // zero for no end
	silence *time.Timer // runs until the first reply
}

var errEnough = errors.New("the count is reached")

func newWatcher(s clientSession, count uint) (*watcher, context.Context, func()) {
	ctx, stop := signal.NotifyContext(s.cmd.Context(), os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancelCause(ctx)
	silence := time.AfterFunc(s.timeout, func() { cancel(fmt.Errorf("%w (%v)", datastore.ErrTimeout, s.timeout)) })
	return &watcher{clientSession: s, left: count, silence: silence}, ctx, func() {
		silence.Stop()
		stop()
	}
}

// outcome takes an interrupt for the usual end.
func (w *watcher) outcome(ctx context.Context, err error) error {
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, datastore.ErrTimeout):
		return cause
	case cause != nil, errors.Is(err, errEnough):
		return nil
	}
	return err
}

func (w *watcher) countOne() error {
	if w.left == 1 {
		return errEnough
	}
	w.left -= min(w.left, 1)
	return nil
}

func (w *watcher) printData(reply coap.Reply) error {
	w.silence.Stop()
	for _, node := range reply.Nodes {
		text, err := []byte("{}"), error(nil)
		if node.Exists() {
			text, err = codec.Encoder{}.Append(nil, node)
		}
		if err := w.printLine(text, err); err != nil {
			return err
		}
	}
	return w.countOne()
}

func (w *watcher) printEvents(events coap.Events) error {
	switch w.silence.Stop(); {
	case events.Past:
		fmt.Fprintln(w.cmd.ErrOrStderr(), "waiting for notifications")
		return nil
	case events.Lost:
		fmt.Fprintln(w.cmd.ErrOrStderr(), "some notifications were lost, or do not fit the model")
	}
	for _, event := range events.Instances {
		notification := codec.Notification{Path: event.Path, Content: event.Node, Time: time.Now().UTC()}
		if err := w.printLine(codec.Encoder{}.AppendNotification(nil, notification)); err != nil {
			return err
		}
		if err := w.countOne(); err != nil {
			return err
		}
	}
	return nil
}
