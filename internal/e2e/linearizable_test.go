package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// register is a client of one pair, whose halves are always written together.
type register interface {
	read() (left, right int, etag string)
	// write reports false if ifMatch is not the current tag.
	write(value int, ifMatch string) bool
}

type httpRegister struct{ *gateway }

func (r httpRegister) read() (int, int, string) {
	content, etag := r.ledger()
	return content.pair(1).Left, content.pair(1).Right, etag
}

func (r httpRegister) write(value int, ifMatch string) bool {
	reply := r.merge(ledger{Pairs: []pair{{ID: 1, Left: value, Right: value}}}, ifMatch)
	if reply.status != http.StatusNoContent && reply.status != http.StatusPreconditionFailed {
		r.t.Errorf("writing: %d %s", reply.status, reply.body)
	}
	return reply.status == http.StatusNoContent
}

type coapRegister struct {
	t      *testing.T
	client *coap.Client
	halves []schema.Path
}

func newCoAPRegister(t *testing.T, g *gateway) coapRegister {
	model := testmodel.Load(t, ledgerModel)
	client, err := coap.NewClient(g.coap, model, coap.ClientOptions{})
	left, leftErr := model.ParsePath("/ledger:ledger/pair[id='1']/left", schema.Names{})
	right, rightErr := model.ParsePath("/ledger:ledger/pair[id='1']/right", schema.Names{})
	if err := errors.Join(err, leftErr, rightErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return coapRegister{t, client, []schema.Path{left, right}}
}

func (r coapRegister) read() (int, int, string) {
	reply, err := r.client.Read(r.t.Context(), coap.Selection{Paths: r.halves})
	if err != nil {
		r.t.Error(err)
		return 0, 0, ""
	}
	return int(reply.Nodes[0].Value().Uint()), int(reply.Nodes[1].Value().Uint()), string(reply.ETag)
}

func (r coapRegister) write(value int, ifMatch string) bool {
	var halves []codec.Instance
	for _, path := range r.halves {
		typed, _ := path.Last().Node.ParseValue(fmt.Sprint(value))
		halves = append(halves, codec.Instance{Path: path, Node: tree.NewLeaf(path.Last().Node, typed)})
	}
	var etag []byte
	if ifMatch != "" {
		etag = []byte(ifMatch)
	}
	err := r.client.Patch(r.t.Context(), etag, halves...)
	if _, refused := errors.AsType[*coap.ResponseError](err); err != nil && (!refused || ifMatch == "") {
		r.t.Error(err)
	}
	return err == nil
}

// cachingRegister has the planted fault: it answers every other read from the last.
type cachingRegister struct {
	register
	left, right int
	etag        string
	stale       bool
}

func (r *cachingRegister) read() (int, int, string) {
	if !r.stale {
		r.left, r.right, r.etag = r.register.read()
	}
	r.stale = !r.stale
	return r.left, r.right, r.etag
}

// step is a read that saw two halves, a write, or a write on the condition that
// the value is still expected.
type step struct {
	write, conditional bool
	value, expected    int
	left, right        int
	applied            bool
}

func isLinearizable(history []porcupine.Operation) bool {
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return 0 },
		Step: func(state, input, _ any) (bool, any) {
			switch s := input.(step); {
			case !s.write:
				return s.left == state && s.right == state, state
			case s.conditional && s.expected != state:
				return !s.applied, state
			default:
				return s.applied, s.value
			}
		},
	}, history)
}

func recordHistory(clients []register) []porcupine.Operation {
	const steps = 150
	start, history := time.Now(), make([]porcupine.Operation, steps*len(clients))
	var running sync.WaitGroup
	for c, client := range clients {
		running.Go(func() {
			random := rand.New(rand.NewPCG(uint64(c), 7))
			seen, etag := 0, ""
			for i := c * steps; i < (c+1)*steps; i++ {
				s, called := step{value: i + 1, expected: seen}, time.Since(start)
				switch action := random.IntN(4); {
				case action == 0:
					s.write, s.applied = true, client.write(s.value, "")
				case action == 1 && etag != "":
					s.write, s.conditional, s.applied = true, true, client.write(s.value, etag)
				default:
					s.left, s.right, etag = client.read()
					seen = s.left
				}
				history[i] = porcupine.Operation{ClientId: c, Input: s, Call: int64(called), Return: int64(time.Since(start))}
			}
		})
	}
	running.Wait()
	return history
}

func mixedClients(t *testing.T, args ...string) []register {
	g := serve(t, append(args, "--yang", ledgerModel)...)
	httpRegister{g}.write(0, "")
	return []register{
		httpRegister{g}, httpRegister{g}, httpRegister{g},
		newCoAPRegister(t, g), newCoAPRegister(t, g), newCoAPRegister(t, g),
	}
}

func TestMixedHistoriesAreLinearizable(t *testing.T) {
	for name, args := range map[string][]string{"in memory": nil, "on disk": {"--data-dir", t.TempDir()}} {
		if !isLinearizable(recordHistory(mixedClients(t, args...))) {
			t.Errorf("%s: no order of the requests explains their answers", name)
		}
	}
}

func TestLinearizabilityCheckCatchesAStaleRead(t *testing.T) {
	clients := mixedClients(t)
	clients[3] = &cachingRegister{register: clients[3]}
	if isLinearizable(recordHistory(clients)) {
		t.Error("the check accepts reads from a stale cache")
	}
}
