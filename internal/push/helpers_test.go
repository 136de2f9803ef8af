package push_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	establish = "ietf-subscribed-notifications:establish-subscription"
	modify    = "ietf-subscribed-notifications:modify-subscription"
	remove    = "ietf-subscribed-notifications:delete-subscription"
	kill      = "ietf-subscribed-notifications:kill-subscription"
	resync    = "ietf-yang-push:resync-subscription"

	baseURI  = "http://gw.example/"
	onChange = `"ietf-yang-push:on-change":{}`
	netconf  = `"stream":"NETCONF"`
	root     = "root" // the recovery user; testdata/rules.json confines ann and bob
)

func periodic(period int) string {
	return fmt.Sprintf(`"ietf-yang-push:periodic":{"period":%d}`, period)
}

// target gives the input members for a datastore and a filter, which may be empty.
func target(store, filter string) string {
	text := fmt.Sprintf(`"ietf-yang-push:datastore":"ietf-datastores:%s"`, store)
	if filter != "" {
		text += fmt.Sprintf(`,"ietf-yang-push:datastore-xpath-filter":%q`, filter)
	}
	return text
}

func in(d time.Duration) string { return time.Now().Add(d).Format(time.RFC3339Nano) }

// plant is a publisher over a real datastore with access control.
type plant struct {
	tb        testing.TB
	model     *schema.Model
	store     *datastore.Store
	publisher *push.Publisher
	format    codec.Format
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newPlant(tb testing.TB) *plant {
	return openPlant(tb, testmodel.Load(tb, "testdata/plant.yang"), push.Limits{})
}

func openPlant(tb testing.TB, model *schema.Model, limits push.Limits) *plant {
	rules := must(codec.Decoder{Model: model}.Node(must(os.ReadFile("testdata/rules.json")), nil))
	store := must(datastore.Open(tb.Context(), model, datastore.Options{Initial: rules, AccessControl: true, RecoveryUser: root, ReplayLog: 4}))
	p := &plant{tb: tb, model: model, store: store, publisher: push.New(store, limits, 100_000)}
	tb.Cleanup(store.Close)
	tb.Cleanup(p.publisher.Close)
	return p
}

func (p *plant) path(text string) schema.Path { return must(apipath.Parse(p.model, nil, text)) }

// merging gives an edit with members of the container plant.
func (p *plant) merging(members string, args ...any) datastore.Edit {
	text := `{"plant:plant":{` + fmt.Sprintf(members, args...) + `}}`
	path := p.path("/plant:plant")
	return datastore.Edit{Path: path, Node: must(codec.Decoder{Model: p.model}.Node([]byte(text), path))}
}

func (p *plant) removing(path string, args ...any) datastore.Edit {
	return datastore.Edit{Op: datastore.Remove, Path: p.path(fmt.Sprintf(path, args...))}
}

func (p *plant) commit(edits ...datastore.Edit) {
	must(p.store.Commit(p.tb.Context(), datastore.Caller{User: root}, datastore.Transaction{Edits: edits}))
}

func (p *plant) report(edits ...datastore.Edit) {
	must(p.store.Report(p.tb.Context(), datastore.Caller{User: root}, datastore.Transaction{Edits: edits}))
}

func (p *plant) set(members string, args ...any) { p.commit(p.merging(members, args...)) }

func (p *plant) notify(text string, args ...any) {
	p.tb.Helper()
	event := must(codec.Decoder{Model: p.model}.Notification(fmt.Appendf(nil, text, args...)))
	if err := p.store.Notify(p.tb.Context(), datastore.Caller{User: root}, event.Path, event.Content); err != nil {
		p.tb.Fatal(err)
	}
}

func (p *plant) alarm(levels ...int) {
	for _, level := range levels {
		p.notify(`{"plant:alarm":{"level":%d}}`, level)
	}
}

func (p *plant) call(user, name string, members ...string) (tree.Node, error) {
	rpc := p.model.Root.Child(name)
	text := fmt.Sprintf(`{"%s:input":{%s}}`, rpc.Module.Name, strings.Join(members, ","))
	input := must(codec.Decoder{Model: p.model}.Node([]byte(text), schema.Path{{Node: rpc}, {Node: rpc.Input}}))
	return p.publisher.Call(p.tb.Context(), push.Request{Caller: datastore.Caller{User: user}, RPC: rpc, Input: input, Format: p.format, BaseURI: baseURI})
}

// refuses wants an error with an error-tag, or an error-app-tag without its module. It returns the hints.
func (p *plant) refuses(want, user, rpc string, members ...string) tree.Node {
	p.tb.Helper()
	_, err := p.call(user, rpc, members...)
	if fault, ok := errors.AsType[*tree.Error](err); !ok || string(fault.Tag) != want && !strings.HasSuffix(fault.AppTag, ":"+want) {
		p.tb.Errorf("%s %s: got %v, want %s", rpc, members, err, want)
	}
	return push.Hints(err)
}

func at(node tree.Node, names ...string) tree.Node {
	for _, name := range names {
		if node.Exists() {
			node = node.Child(node.Schema().Child(name))
		}
	}
	return node
}

func text(node tree.Node, names ...string) string {
	if node = at(node, names...); !node.Exists() {
		return ""
	}
	return node.Value().String()
}

func asJSON(node tree.Node) string { return string(must(codec.Encoder{}.Append(nil, node))) }

// client is a subscriber.
type client struct {
	*plant
	user, id, token string
	output          tree.Node
	receiver        *push.Receiver
	wakeups         chan struct{}
}

func (p *plant) establish(user string, members ...string) *client {
	output := must(p.call(user, establish, members...))
	return &client{
		plant: p, user: user, output: output, wakeups: make(chan struct{}, 1),
		id: `"id":` + text(output, "id"), token: strings.TrimPrefix(text(output, "ietf-restconf-subscribed-notifications:uri"), baseURI),
	}
}

func (c *client) attachAs(user string) (*push.Receiver, error) {
	return c.publisher.Attach(c.tb.Context(), datastore.Caller{User: user}, c.token, func() {
		select {
		case c.wakeups <- struct{}{}:
		default:
		}
	})
}

func (c *client) attach() *client {
	c.receiver = must(c.attachAs(c.user))
	c.tb.Cleanup(c.leave)
	return c
}

func (c *client) leave() {
	if c.receiver != nil {
		c.receiver.Close()
		c.receiver = nil
	}
}

func (p *plant) subscribe(user string, members ...string) *client {
	return p.establish(user, members...).attach()
}

// poll returns the next message, or "" if there is none now.
func (c *client) poll() string {
	message, _ := c.receiver.Next(c.tb.Context())
	return string(message)
}

// await returns the next message, or "" at the end, as a transport would get it.
func (c *client) await() string {
	for {
		message, due := c.receiver.Next(c.tb.Context())
		if message != nil || c.receiver.Over() {
			return string(message)
		}
		var alarm <-chan time.Time
		if !due.IsZero() {
			alarm = time.After(time.Until(due))
		}
		select {
		case <-c.wakeups:
		case <-alarm:
		}
	}
}

func (c *client) check(message string, parts []string) *client {
	c.tb.Helper()
	for _, part := range parts {
		if unwanted, negated := strings.CutPrefix(part, "!"); strings.Contains(message, unwanted) == negated {
			c.tb.Errorf("got %q, want %s", message, part)
		}
	}
	return c
}

// hears wants a message now that holds the parts, and lacks those that start with "!".
func (c *client) hears(parts ...string) *client {
	c.tb.Helper()
	return c.check(c.poll(), parts)
}

// hearsAfter is for a synctest bubble.
func (c *client) hearsAfter(wait time.Duration, parts ...string) *client {
	c.tb.Helper()
	start := time.Now()
	if c.check(c.await(), parts); time.Since(start) != wait {
		c.tb.Errorf("%s came after %s, want %s", parts, time.Since(start), wait)
	}
	return c
}

func (c *client) isQuiet() *client {
	c.tb.Helper()
	if message := c.poll(); message != "" || c.receiver.Over() {
		c.tb.Errorf("got %q, over: %t; want silence", message, c.receiver.Over())
	}
	return c
}

func (c *client) ends() {
	c.tb.Helper()
	if message := c.poll(); message != "" || !c.receiver.Over() {
		c.tb.Errorf("got %q, want the end", message)
	}
}
