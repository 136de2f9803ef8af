package server_test

import (
	"context"
	"errors"
	"log"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/server"
	"github.com/yanggate/yanggate/tree"
)

// The code in docs/embedding.md, here for the compiler.
var _ = func(ctx context.Context, apply func(tree.Node)) error {
	gateway, err := server.New(ctx, server.Config{
		Yang: []string{"models"},
		Data: []string{"startup.json"},
	})
	if err != nil {
		return err
	}
	// Attach handlers, providers and guards here.
	err = gateway.Handle("/fleet:devices/device/blink", func(_ context.Context, call datastore.Call) (tree.Node, error) {
		device := call.Path.Parent().Last().Keys[0]
		times := call.Input.Child(call.Input.Schema().Child("times")).Value().Uint()
		log.Printf("%q blinks %q %d times", call.Caller.User, device, times)
		return gateway.Node("/fleet:devices/device/blink/output", `{"seconds": "1.5"}`)
	})
	if err != nil {
		return err
	}
	gateway.Store().Guard(func(commit datastore.Commit) error {
		for _, change := range tree.Diff(commit.Before, commit.After) {
			if !change.New.Exists() {
				return errors.New("nothing is deleted on a Friday")
			}
		}
		return nil
	})

	stop := gateway.Store().Follow(func(commit datastore.Commit) { apply(commit.After) })
	defer stop()
	return gateway.Run(ctx) // serves until ctx ends, then shuts down
}

func TestTheManualsCodeIsCompiled(t *testing.T) {
	manual, err := os.ReadFile("../docs/embedding.md")
	check(err)
	compiled, err := os.ReadFile("manual_test.go")
	check(err)
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllSubmatch(manual, -1)
	if len(blocks) == 0 {
		t.Fatal("the manual has no code")
	}
	for _, block := range blocks {
		for line := range strings.Lines(string(block[1])) {
			if line = strings.TrimSpace(line); !strings.Contains(string(compiled), line) {
				t.Errorf("this line of the manual is not compiled: %s", line)
			}
		}
	}
}
