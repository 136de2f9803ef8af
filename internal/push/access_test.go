package push_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/push"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

func TestOnlyTheOwnerHasASubscription(t *testing.T) {
	p := newPlant(t)
	c := p.establish("ann", target("running", "/plant"), onChange)
	for _, user := range []string{"bob", root} {
		if _, err := c.attachAs(user); !errors.Is(err, datastore.ErrNotFound) {
			t.Errorf("%s attached: %v", user, err)
		}
		p.refuses("no-such-subscription", user, modify, c.id, target("running", "/office"))
		p.refuses("no-such-subscription", user, remove, c.id)
		p.refuses("no-such-subscription-resync", user, resync, c.id)
	}
	p.refuses("access-denied", "bob", kill, c.id)
	p.refuses("access-denied", "", establish, netconf)
	c.attach().hears("push-update").isQuiet()
	must(p.call(root, kill, c.id))
	c.hears("subscription-terminated", "no-such-subscription").ends()
	p.refuses("no-such-subscription", root, kill, c.id)
}

func TestHiddenDataIsLeftOut(t *testing.T) {
	p := newPlant(t)
	p.set(`"name":"a","secret":"s","pump":[{"id":1},{"id":2}]`)
	c := p.subscribe("ann", target("running", ""), onChange).hears(`"datastore-contents":{"plant:plant":{"name":"a","pump":[{"id":1}]}}`)
	events := p.subscribe("ann", netconf)
	p.set(`"secret":"t","limits":{"low":1},"pump":[{"id":2,"speed":2}],"step":[{"id":2}]`)
	p.notify(`{"plant:audit":{}}`)
	c.isQuiet()
	events.isQuiet()

	p.enforce(false)
	c.hears(`"plant:secret":"t"`)
	p.enforce(true)
	c.hears(`"operation":"delete","target":"/plant:plant/secret"`) // RFC 8641, Section 3.9
}

func TestFilterCannotProbeHiddenData(t *testing.T) {
	p := newPlant(t)
	for _, filter := range []string{
		"/plant[secret = 's']/name", "/plant/name[starts-with(../secret, 's')]", "/plant/name[count(../pump) = 1]", "/plant/name[contains(.., 's')]",
	} {
		p.commit(p.removing("/plant:plant"), p.merging(`"name":"a"`))
		c := p.subscribe("ann", target("running", filter), onChange).hears(`"datastore-contents":{}`)
		p.set(`"secret":"s","pump":[{"id":2}]`)
		c.isQuiet()
		p.subscribe("ann", target("operational", filter), periodic(100)).hears(`"datastore-contents":{}`)
		p.subscribe(root, target("running", filter), periodic(100)).hears(`"name":"a"`)
	}
}

func TestLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := openPlant(t, testmodel.Load(t, "testdata/plant.yang"), push.Limits{Max: 3, MaxPerUser: 2})
		claimed, unclaimed := p.subscribe("ann", netconf), p.establish("ann", netconf)
		p.refuses("insufficient-resources", "ann", establish, netconf)
		p.establish("bob", netconf)
		p.refuses("insufficient-resources", "bob", establish, netconf)

		time.Sleep(time.Minute + time.Second)
		if _, err := unclaimed.attachAs("ann"); !errors.Is(err, datastore.ErrNotFound) {
			t.Errorf("attached after the timeout: %v", err)
		}
		claimed.isQuiet().leave()
		p.refuses("no-such-subscription", "ann", remove, claimed.id)
		if left := p.store.Stats().Subscribers; left != 0 {
			t.Errorf("the store still has %d subscribers", left)
		}
		p.establish("ann", netconf)
		p.establish("ann", netconf)
	})
}

func TestCloseEndsAll(t *testing.T) {
	p := newPlant(t)
	events, changes := p.subscribe("ann", netconf), p.subscribe("ann", target("running", ""), onChange)
	p.establish("ann", netconf)
	p.publisher.Close()
	for _, c := range []*client{events, changes} {
		c.hears("subscription-terminated").ends()
		c.leave()
	}
	p.refuses("insufficient-resources", "ann", establish, netconf)
	if left := p.store.Stats().Subscribers; left != 0 {
		t.Errorf("the store still has %d subscribers", left)
	}
}

func TestOtherTransportsAreRefused(t *testing.T) {
	p := newPlant(t)
	input := p.model.Root.Child(remove).Input
	id := tree.NewLeaf(input.Child("id"), must(input.Child("id").ParseValue("1")))
	_, err := p.store.Call(t.Context(), datastore.Caller{User: root}, p.path("/"+remove), must(tree.NewBranch(input, id)))
	if fault, ok := errors.AsType[*tree.Error](err); !ok || fault.Tag != tree.OperationNotSupported {
		t.Errorf("got %v", err)
	}
}
