package server_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/server"
	"github.com/yanggate/yanggate/tree"
)

func Example() {
	gateway, err := server.New(context.Background(), server.Config{
		Yang: []string{"testdata/fleet.yang"}, Data: []string{"testdata/fleet.json"},
		HTTP: "127.0.0.1:0", CoAP: "127.0.0.1:0", LogLevel: "error",
	})
	if err != nil {
		log.Fatal(err)
	}
	check(gateway.Start()) // or Run, which serves until its context ends
	defer gateway.Close()

	request(gateway, "GET", "/restconf/data/fleet:devices/device=mine/note", "")
	// Output: 200 {"fleet:note":"own-note"}
}

func ExampleServer_Handle() {
	gateway := startFleet()
	defer gateway.Close()

	check(gateway.Handle("/fleet:greet", func(_ context.Context, call datastore.Call) (tree.Node, error) {
		name := call.Input.Child(call.Input.Schema().Child("name")).Value().String()
		output, err := json.Marshal(map[string]string{"greeting": "Hello, " + name})
		if err != nil {
			return tree.Node{}, err
		}
		return gateway.Node("/fleet:greet/output", string(output))
	}))

	request(gateway, "POST", "/restconf/operations/fleet:greet", `{"fleet:input": {"name": "Ann"}}`)
	// Output: 200 {"fleet:output":{"greeting":"Hello, Ann"}}
}

func ExampleServer_Provide() {
	gateway := startFleet()
	defer gateway.Close()

	var ticks atomic.Uint32
	check(gateway.Provide("/fleet:clock", func(context.Context, schema.Path) (tree.Node, error) {
		return gateway.Node("/fleet:clock", fmt.Sprintf(`{"ticks": %d}`, ticks.Add(1)))
	}))

	request(gateway, "GET", "/restconf/data/fleet:clock/ticks", "")
	request(gateway, "GET", "/restconf/data/fleet:clock/ticks", "")
	// Output:
	// 200 {"fleet:ticks":1}
	// 200 {"fleet:ticks":2}
}

func ExampleServer_Report() {
	gateway := startFleet()
	defer gateway.Close()

	check(gateway.Report(context.Background(), "/fleet:devices/device[name='mine']", `{"level": 42}`))

	request(gateway, "GET", "/restconf/data/fleet:devices/device=mine/level", "")
	// Output: 200 {"fleet:level":42}
}

func ExampleServer_Store_veto() {
	gateway := startFleet()
	defer gateway.Close()

	gateway.Store().Guard(func(commit datastore.Commit) error {
		for _, change := range tree.Diff(commit.Before, commit.After) {
			if !change.New.Exists() {
				return errors.New("nothing is deleted on a Friday")
			}
		}
		return nil
	})

	request(gateway, "DELETE", "/restconf/data/fleet:devices/device=mine", "")
	// Output: 412 {"ietf-restconf:errors":{"error":[{"error-type":"application","error-tag":"operation-failed","error-app-tag":"vetoed","error-message":"nothing is deleted on a Friday"}]}}
}

func ExampleServer_Store_follow() {
	gateway := startFleet()
	defer gateway.Close()

	changes := make(chan []tree.Change, 1)
	stop := gateway.Store().Follow(func(commit datastore.Commit) { changes <- tree.Diff(commit.Before, commit.After) })
	defer stop()

	request(gateway, "PUT", "/restconf/data/fleet:devices/device=mine/note", `{"fleet:note": "moved"}`)
	for _, change := range <-changes {
		fmt.Println(change.Path, "is now", change.New.Value())
	}
	// Output:
	// 204
	// /fleet:devices/device[name='mine']/note is now moved
}

func startFleet() *server.Server {
	gateway, err := server.New(context.Background(), server.Config{
		Yang: []string{"testdata/fleet.yang"}, Data: []string{"testdata/fleet.json"},
		HTTP: "127.0.0.1:0", CoAP: server.Off, LogLevel: "error",
	})
	check(err)
	check(gateway.Start())
	return gateway
}

// request prints the status and body of the answer.
func request(gateway *server.Server, method, path, body string) {
	r, err := http.NewRequest(method, gateway.Addresses().HTTP+path, strings.NewReader(body))
	check(err)
	r.Header.Set("Content-Type", "application/yang-data+json")
	response, err := http.DefaultClient.Do(r)
	check(err)
	defer response.Body.Close()
	var reply bytes.Buffer
	if text, _ := io.ReadAll(response.Body); len(text) > 0 {
		reply.WriteByte(' ')
		check(json.Compact(&reply, text))
	}
	fmt.Printf("%d%s\n", response.StatusCode, &reply)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
