package push_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/xpath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// replica is a client that knows only what its messages say.
type replica struct {
	*client
	root    tree.Node
	patches int
	churns  bool // edits that change nothing are allowed
}

func (r *replica) catchUp() {
	for message := r.poll(); message != ""; message = r.poll() {
		r.apply(message)
	}
}

func (r *replica) apply(message string) {
	decoder := codec.Decoder{Model: r.model, Format: r.format}
	content := must(decoder.Notification([]byte(message))).Content
	switch content.Schema().Name {
	case "push-update":
		r.root, r.patches = must(tree.NewBranch(r.model.Root, at(content, "datastore-contents").Children()...)), 0
	case "push-change-update":
		patch := at(content, "datastore-changes", "yang-patch")
		if id := text(patch, "patch-id"); id != strconv.Itoa(r.patches) {
			r.tb.Fatalf("want patch %d, got %s", r.patches, message)
		}
		r.patches++
		for entry := range at(patch, "edit").Entries() {
			var err error
			if r.root, err = r.edit(decoder, entry).Apply(r.root); err != nil {
				r.tb.Fatalf("%v in %s", err, message)
			}
		}
	case "subscription-modified":
	default:
		r.tb.Fatalf("unexpected %s", message)
	}
}

func (r *replica) edit(decoder codec.Decoder, entry tree.Node) datastore.Edit {
	ops := map[string]datastore.Op{
		"create": datastore.Create, "insert": datastore.Create, "delete": datastore.Delete, "replace": datastore.Replace, "move": datastore.Move,
	}
	if r.churns { // RFC 8641, Section 3.5.2
		ops["create"], ops["insert"], ops["delete"] = datastore.Replace, datastore.Replace, datastore.Remove
	}
	edit := datastore.Edit{Op: ops[text(entry, "operation")], Path: r.path(text(entry, "target"))}
	if value := at(entry, "value"); value.Exists() {
		edit.Node = must(decoder.Content(value, edit.Path))
	}
	switch text(entry, "where") {
	case "first":
		edit.Where = datastore.First
	case "after":
		edit.Where, edit.Point = datastore.After, r.path(text(entry, "point"))
	}
	return edit
}

// flatten lists the instances at and below the wanted paths and the entries on the
// way to them, in an order that shows only that of user-ordered lists.
func flatten(path schema.Path, node tree.Node, wanted []schema.Path) (lines []string) {
	isWanted := slices.ContainsFunc(wanted, func(p schema.Path) bool { return p.Contains(path) })
	s := node.Schema()
	switch {
	case node.IsList() && !s.Keyed():
		if isWanted || slices.ContainsFunc(wanted, path.Contains) {
			lines = []string{path.String() + asJSON(node)}
		}
	case node.IsList():
		var entries []string
		for entry := range node.Entries() {
			if below := flatten(path.Parent().Append(entry.Step()), entry, wanted); below != nil {
				entries = append(entries, strings.Join(below, "\n"))
			}
		}
		if !s.OrderedByUser {
			slices.Sort(entries)
		}
		return entries
	case s.Type != nil && isWanted:
		lines = []string{path.String() + " = " + node.Value().String()}
	default:
		for _, child := range node.Children() {
			lines = append(lines, flatten(path.Append(child.Step()), child, wanted)...)
		}
		if (s.Kind == schema.List || s.Presence) && (isWanted || lines != nil) {
			lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, path.String()+"/id =") })
			lines = append(lines, path.String())
		}
	}
	return lines
}

// wantSame compares with a read of everything, filtered afresh.
func (r *replica) wantSame(store, filter string) {
	q := datastore.Query{Content: datastore.ConfigOnly}
	if store == "operational" {
		q = datastore.Query{Defaults: datastore.ReportAll}
	}
	all := must(r.store.Read(r.tb.Context(), datastore.Caller{User: r.user}, q)).Node
	everything := []schema.Path{nil}
	wanted := everything
	if filter != "" {
		wanted = must(must(xpath.New(r.model, 0).Query(filter)).Select(all))
	}
	if got, want := strings.Join(flatten(nil, r.root, everything), "\n"), strings.Join(flatten(nil, all, wanted), "\n"); got != want {
		r.tb.Fatalf("%s on %s %q has\n%s\nwant\n%s", r.user, store, filter, got, want)
	}
}

func (p *plant) changeAtRandom(random *rand.Rand) {
	id, n := random.IntN(5), random.IntN(4)
	pick := func(texts ...string) string {
		return strings.NewReplacer("ID", strconv.Itoa(id), "N", strconv.Itoa(n)).Replace(texts[random.IntN(len(texts))])
	}
	switch kind := random.IntN(20); {
	case kind < 9:
		p.commit(p.merging("%s", pick(`"name":"N"`, `"secret":"N"`, `"shift":N`, `"limits":{"low":N}`, `"limits":{"high":N}`, `"heater":{}`,
			`"heater":{"power":N}`, `"volts":N`, `"battery":{"cells":N}`, `"reserve":N`, `"pump":[{"id":ID}]`, `"pump":[{"id":ID,"speed":N}]`,
			`"pump":[{"id":ID,"note":"N"}]`, `"step":[{"id":ID}]`, `"step":[{"id":ID,"speed":N}]`, `"step":[{"id":ID,"speed":N}]`, `"step":[{"id":ID,"valve":[N]}]`)))
	case kind < 14:
		p.commit(p.removing("/plant:plant%s", pick("", "/name", "/shift", "/limits/low", "/limits/high", "/heater", "/heater/power", "/volts",
			"/battery/cells", "/reserve", "/pump=ID", "/pump=ID/speed", "/pump=ID/note", "/step=ID", "/step=ID/speed", "/step=ID/valve=N")))
	case kind < 16:
		move := datastore.Edit{Op: datastore.Move, Path: p.path(pick("/plant:plant/step=ID", "/plant:plant/step=ID/valve=N")), Where: datastore.First}
		if n%2 == 0 {
			move.Where = datastore.Last
		}
		_, _ = p.store.Commit(p.tb.Context(), datastore.Caller{User: root}, datastore.Transaction{Edits: []datastore.Edit{move}}) // it may not exist
	case kind < 18:
		p.report(p.merging("%s", pick(`"pump":[{"id":ID,"flow":N}]`, `"pump":[{"id":ID,"fault":[N,N]}]`, `"log":[{"code":N},{"code":ID}]`)))
	case kind < 19:
		p.report(p.removing("/plant:plant%s", pick("/pump=ID/flow", "/pump=ID/fault", "/log")))
	default:
		p.enforce(n%2 == 0)
	}
}

func (p *plant) enforce(on bool) {
	path := p.path("/ietf-netconf-acm:nacm/enable-nacm")
	p.commit(datastore.Edit{Path: path, Node: tree.NewLeaf(path.Last().Node, path.Last().Node.Type.FromBool(on))})
}

func TestReceiverEndsEqualToTheDatastore(t *testing.T) {
	filters := []string{
		"", "/", "/plant:plant", "/plant:office", "/office/lamp", "/plant/*", "/plant/shift", "/plant/volts", "/plant/reserve", "/plant/limits", "/plant/heater/power",
		"/plant/pump", "/plant/pump/id", "/plant/pump/note", "/plant/pump/cooling", "/plant/pump[id=1]", "/plant/pump[id='1']/speed",
		"/plant/pump[id='3']/id", "/plant/pump[id='3']/cooling", "/plant/pump[speed > 1]", "/plant/pump[speed = 1 or note = '2']/flow",
		"/plant/step", "/plant/step/speed", "/plant/step[speed < 2]", "/plant/step[id='1'] | /plant/step[id='3']", "/plant/step/valve[. = 1]",
		"/plant/step[id='1']/valve", "/plant[shift = 2]/step", "/plant/log/code", "/plant/name | /plant/pump/fault",
		"/plant/step[1]", "//speed", "/plant/pump[speed = ../shift]", "/plant/name[../pump[id='1']/speed = 1]", "/plant/name[../secret = '1']",
	}
	model := testmodel.Load(t, "testdata/plant.yang")
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := openPlant(t, model, push.Limits{})
				p.format = []codec.Format{codec.JSON, codec.XML}[seed%2]
				followAtRandom(p, rand.New(rand.NewPCG(seed, 0)), filters, []string{root, "ann"}[seed/2%2])
			})
		})
	}
}

func followAtRandom(p *plant, random *rand.Rand, filters []string, user string) {
	type follower struct {
		replica
		store, filter string
	}
	var followers []*follower
	for _, filter := range filters {
		for _, store := range []string{"running", "operational"} {
			dampening := random.IntN(2)
			c := p.subscribe(user, target(store, filter), fmt.Sprintf(`"ietf-yang-push:on-change":{"dampening-period":%d}`, dampening))
			followers = append(followers, &follower{replica{client: c, churns: dampening > 0}, store, filter})
		}
	}
	for range 40 {
		for range 1 + random.IntN(4) {
			if p.changeAtRandom(random); random.IntN(2) == 0 {
				for _, f := range followers {
					f.catchUp()
				}
			}
		}
		if f := followers[random.IntN(len(followers))]; random.IntN(4) == 0 {
			f.filter = filters[1+random.IntN(len(filters)-1)]
			must(p.call(user, modify, f.id, target(f.store, f.filter)))
		}
		time.Sleep(10 * time.Millisecond)
		for _, f := range followers {
			f.catchUp()
			f.wantSame(f.store, f.filter)
		}
	}
	for _, f := range followers {
		f.leave()
		r := replica{client: p.subscribe(user, target(f.store, f.filter), periodic(100))}
		r.catchUp()
		r.wantSame(f.store, f.filter)
	}
}
