package validate

import (
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// unions reads the members of the container top, in JSON or XML.
func (f fixture) unions(members string) tree.Node {
	f.tb.Helper()
	if !strings.HasPrefix(members, "<") {
		return f.decode(nil, `{"unions:top":{`+members+`}}`)
	}
	root, err := codec.Decoder{Model: f.model, Format: codec.XML}.File([]byte(`<top xmlns="urn:yanggate:test:unions">` + members + `</top>`))
	if err != nil {
		f.tb.Fatal(err)
	}
	return root
}

func TestUnionMemberFollowsTargetsAndKindOfValue(t *testing.T) {
	f := load(t, "unions")
	for given, want := range map[string]string{ // no JSON is wanted if it is refused
		`"slot":[5],"place":5`:            `"slot":[5],"place":5`,
		`"place":5`:                       ``,
		`"place":"5"`:                     `"place":"5"`,
		`"owner":"5"`:                     ``,
		`"owner":5`:                       `"owner":5`,
		`"use":[{"place":5}]`:             ``,
		`<slot>5</slot><place>05</place>`: `"slot":[5],"place":5`,
		`<place>05</place>`:               `"place":"05"`,
		`<owner>5</owner>`:                `"owner":5`,
		`<name>5</name><owner>5</owner>`:  `"name":["5"],"owner":"5"`,
		`<owner>300</owner>`:              ``,
		`<slot>2</slot><places>1</places><places>2</places>`:                   `"slot":[2],"places":["1",2]`,
		`<slot>2</slot><use><place>1</place></use><use><place>2</place></use>`: `"slot":[2],"use":[{"place":"1"},{"place":2}]`,
	} {
		root := f.unions(given)
		state, err := f.Commit(nil, root)
		switch {
		case summary(f.Full(root)) != summary(err):
			t.Errorf("%s: a commit gives %v, but full validation %v", given, err, f.Full(root))
		case want == "" && strings.Contains(summary(err), tree.InstanceRequired):
		case want == "" || err != nil:
			t.Errorf("%s: got the error %v; want %q", given, err, want)
		case !state.Root().Equal(f.unions(want)):
			t.Errorf("%s: got %s; want %s", given, f.json(state.Root()), want)
		}
	}
}

func TestStoredUnionLosesItsTarget(t *testing.T) {
	f := load(t, "unions")
	state := f.commit(nil, f.unions(`<slot>5</slot><name>any</name><place>5</place><owner>any</owner>`))
	without := func(path string) (*State, error) {
		root, err := state.Root().Delete(f.path(path))
		if err != nil {
			t.Fatal(err)
		}
		return f.Commit(state, root)
	}
	if _, err := without("/unions:top/slot[.='5']"); summary(err) != "data-missing instance-required /unions:top/place" {
		t.Errorf("a number became a string: got the error %v", err)
	}
	next, err := without("/unions:top/name[.='any']")
	if err != nil {
		t.Fatal(err)
	}
	if owner := next.Root().Find(f.path("/unions:top/owner")).Value(); owner.Type().Kind != schema.Enumeration || owner.Int() != 7 {
		t.Errorf("got %s of type %s; want the enum", owner, owner.Type().Kind)
	}
}

func TestUnionReturnsToAnEarlierMember(t *testing.T) {
	f := load(t, "unions")
	where := f.path("/unions:top/where")
	state := f.commit(nil, f.unions(`"shelf":[5],"where":5`))
	stored := state.Root().Find(where)
	next, _ := f.unions(`"slot":[5]`).Put(where, stored)
	before, after := stored.Value().Type().Kind, f.commit(state, next).Root().Find(where).Value().Type().Kind
	if before != schema.Uint16 || after != schema.Uint8 {
		t.Errorf("got %s and then %s; want uint16 and then uint8", before, after)
	}
}

func TestUnionInAMessage(t *testing.T) {
	f := load(t, "unions")
	move := f.model.Root.Child("unions:move")
	place := move.Input.Child("place")
	check := func(value schema.Value) (tree.Node, error) {
		input, _ := tree.NewBranch(move.Input, tree.NewLeaf(place, value))
		return f.Message(tree.NewRoot(f.model), schema.Path{{Node: move}}, input)
	}
	text, _ := place.ParseValue("5")
	if input, err := check(text); err != nil || input.Child(place).Value().Type().Kind != schema.String {
		t.Errorf("from text: got %s, %v; want a string", f.json(input), err)
	}
	if _, err := check(text.Settled()); !strings.Contains(summary(err), tree.InstanceRequired) {
		t.Errorf("from a number: got the error %v", err)
	}
}
