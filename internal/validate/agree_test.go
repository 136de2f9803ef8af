package validate

import (
	"flag"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

var seeds = flag.Uint64("seeds", 3, "edit sequences for each model in the tests of agreement")

// commitInFull is Commit without any knowledge of dependencies.
func (f fixture) commitInFull(prev, next tree.Node) (tree.Node, error) {
	for {
		p := f.newPass(f.config, next)
		p.before.view, p.oneOff = f.engine.View(prev), true
		if p.checkAll(); len(p.removals)+len(p.retyped) == 0 {
			return next, p.verdict()
		}
		var err error
		if next, err = p.amend(next); err != nil {
			f.tb.Fatal(err)
		}
	}
}

// sharedErrors gives the errors that do not depend on how they were found. Which
// entry breaks a unique does, and so does what follows from data under a false when.
func sharedErrors(err error) string {
	list := slices.Clone(tree.AsErrors(err))
	if slices.ContainsFunc(list, func(e *tree.Error) bool { return e.Tag == tree.UnknownElement }) {
		return string(tree.UnknownElement)
	}
	text := ""
	rest := slices.DeleteFunc(list, func(e *tree.Error) bool { return e.AppTag == tree.DataNotUnique })
	if len(rest) < len(list) {
		text = tree.DataNotUnique
	}
	if len(rest) > 0 {
		text += summary(rest)
	}
	return text
}

// agree commits next both ways and compares all that comes of it.
func (f fixture) agree(prev *State, next tree.Node) (*State, error) {
	state, err := f.Commit(prev, next)
	want, wantErr := f.commitInFull(prev.root, next)
	var problem string
	switch {
	case sharedErrors(err) != sharedErrors(wantErr):
		problem = "the verdicts differ"
	case err != nil:
		return nil, err
	case !state.root.Equal(want):
		problem = "the removals differ"
	case !maps.Equal(maps.Collect(state.index.postings.All()), maps.Collect(f.commit(nil, state.root).index.postings.All())):
		problem = "the index differs from a new one"
	default:
		return state, nil
	}
	for _, change := range tree.Diff(prev.root, next) {
		f.tb.Logf("%s: %s -> %s", change.Path, f.json(change.Old), f.json(change.New))
	}
	f.tb.Fatalf("%s\nincremental: %v\nfull: %v\nbefore: %s", problem, err, wantErr, f.json(prev.root))
	return nil, nil
}

// withoutFault deletes the node at fault, or its nearest ancestor that can go.
func withoutFault(root tree.Node, err error) tree.Node {
	for path := tree.AsErrors(err)[0].Path; len(path) > 0; path = path.Parent() {
		if next, err := root.Delete(path); err == nil && next != root {
			return next
		}
	}
	return root
}

// checkAgreement counts the outcomes: accepted, removed, and each app-tag or tag.
func checkAgreement(t *testing.T, model *schema.Model, commits int) map[string]int {
	f, outcomes := newFixture(t, model, Options{}), map[string]int{}
	for seed := range *seeds {
		e, state := newEditor(model, seed), f.commit(nil, tree.NewRoot(model))
		for range commits {
			next := e.edit(state.root)
			for e.IntN(3) == 0 {
				next = e.edit(next)
			}
			for tries := 0; tries < 3 && !next.Equal(state.root); tries++ {
				outcomes["all"]++
				committed, err := f.agree(state, next)
				if err != nil {
					first := tree.AsErrors(err)[0]
					outcomes[string(first.Tag)+" "+first.AppTag]++
					next = withoutFault(next, err)
					continue
				}
				if outcomes["accepted"]++; committed.root != next {
					outcomes["removed"]++
				}
				state, next = committed, committed.root
			}
		}
	}
	if t.Log(outcomes); outcomes["accepted"] < outcomes["all"]/3 || outcomes["accepted"] == outcomes["all"] {
		t.Errorf("%d of %d commits were accepted; both verdicts have to be common", outcomes["accepted"], outcomes["all"])
	}
	return outcomes
}

func TestIncrementalAgreesWithFull(t *testing.T) {
	outcomes := checkAgreement(t, testmodel.Load(t, "testdata/tangle.yang"), 1500)
	for _, outcome := range []string{
		"removed", "unknown-element ", "missing-element ", "data-missing instance-required", "data-missing missing-choice",
		"operation-failed must-violation", "operation-failed data-not-unique",
	} {
		if outcomes[outcome] == 0 {
			t.Errorf("no commit ended in %q", outcome)
		}
	}
}

// Random edits seldom take these steps. Each commit but the last is valid.
func TestCommitNoticesIndirectChanges(t *testing.T) {
	const mustOfUser = "operation-failed must-violation /tangle:users/user[id='0']/"
	for name, tc := range map[string]struct {
		user    string
		commits []string
		want    string
	}{
		"a lookup's parent appears": {`"shunned":1`, []string{
			`"tangle:pool":{}`,
			`"tangle:pool":{"port":[{"name":"a"}]}`,
			`"tangle:pool":{"port":[{"name":"a","unit":[{"id":1,"tag":0}]}]}`,
		}, mustOfUser + "shunned"},
		"an entry goes, and another takes its position": {`"light":0`, []string{
			`"tangle:wide":[{"id":1},{"id":2,"heavy":[null]}]`,
			`"tangle:wide":[{"id":2,"heavy":[null]}]`,
		}, mustOfUser + "light"},
		"a default's when becomes false": {`"pointer":"/tangle:settings/limit"`, []string{
			`"tangle:settings":{}`,
			`"tangle:settings":{"mode":3}`,
		}, "data-missing instance-required /tangle:users/user[id='0']/pointer"},
		"a union falls through, until no member is left": {`"either":2`, []string{
			`"tangle:pool":{"port":[{"name":"a","slot":2}]}`,
			`"tangle:wide":[{"id":2}]`,
			`"tangle:wide":[{"id":3}]`,
		}, "data-missing instance-required /tangle:users/user[id='0']/either"},
		"a removed case brings the default case back": {`"plan":{"daily":[null]}`, []string{
			`"tangle:settings":{"mode":1,"cipher":0,"beside-plain":1}`,
			`"tangle:settings":{"mode":2,"cipher":0,"beside-plain":1}`,
			`"tangle:settings":{"mode":1,"cipher":0,"token":1,"beside-plain":2}`,
		}, "unknown-element /tangle:settings/beside-plain"},
	} {
		t.Run(name, func(t *testing.T) {
			f := load(t, "tangle")
			state := f.commit(nil, tree.NewRoot(f.model))
			var err error
			for _, members := range tc.commits {
				if err != nil {
					t.Fatal(err)
				}
				state, err = f.agree(state, f.decode(nil, `{"tangle:users":{"user":[{"id":0,`+tc.user+`}]},`+members+"}"))
			}
			if got := summary(err); got != tc.want {
				t.Errorf("Commit = %q, want %q", got, tc.want)
			}
		})
	}
}

func TestIncrementalAgreesWithFullOnPublishedModels(t *testing.T) {
	for folder, modules := range map[string][]string{
		"ietf": {
			"ietf-interfaces@*", "ietf-ip@*", "iana-if-type@*", "ietf-routing@*", "ietf-ipv4-unicast-routing@*", "ietf-ospf@*",
			"ietf-system@*", "ietf-access-control-list@*", "ietf-hardware@*", "iana-hardware@*", "ietf-network-topology@*",
		},
		"openconfig": {
			"models/*/openconfig-interfaces.yang", "models/*/openconfig-if-ip.yang", "models/*/openconfig-acl.yang",
			"models/*/openconfig-network-instance.yang", "models/*/openconfig-qos.yang",
		},
	} {
		t.Run(folder, func(t *testing.T) {
			dir := testenv.Shared(t, "yang/"+folder)
			options := schema.Options{YangPath: []string{dir}, Isolated: true}
			for _, module := range modules {
				files, _ := filepath.Glob(filepath.Join(dir, module))
				if len(files) == 0 {
					t.Fatalf("%s has no %s", dir, module)
				}
				options.Yang = append(options.Yang, files...)
			}
			model, err := schema.Load(options)
			if err != nil {
				t.Fatal(err)
			}
			checkAgreement(t, model, 200)
		})
	}
}
