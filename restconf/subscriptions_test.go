package restconf_test

import (
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/restconf"
)

const (
	subscriptionRPCs = "/restconf/operations/ietf-subscribed-notifications:"
	runningStore     = `"ietf-yang-push:datastore":"ietf-datastores:running"`
)

func (s *site) manage(verb, members string, headers ...string) reply {
	s.tb.Helper()
	return s.do("POST", subscriptionRPCs+verb+"-subscription", `{"ietf-subscribed-notifications:input":{`+members+`}}`, headers...)
}

func (r reply) uri() string {
	r.tb.Helper()
	return regexp.MustCompile(`http://[^"<]+/restconf/subscriptions/\w+`).FindString(r.is(200).body)
}

// The exchanges of RFC 8650, Appendix A, on our model. Unlike the figures, the filters
// have no final slash and modify-subscription names its datastore, as the modules demand.
func TestSubscriptionExchangesOfTheRFC(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{Subscriptions: restconf.SubscriptionLimits{MinPeriod: 30 * time.Second}}).stock()

	eventsURI := s.manage("establish", `"stream":"NETCONF","stream-xpath-filter":"/farm:alarm[level=2]"`).has(`"id":1`).uri()
	events := s.listen(eventsURI)
	s.get(eventsURI).fails(409, "in-use")
	s.do("HEAD", eventsURI, "").is(405)
	s.alarm(1)
	s.alarm(2)
	events.hears(`{"ietf-restconf:notification":{"eventTime":`, `"level":2`)

	dataURI := s.manage("establish", runningStore+`,"ietf-yang-push:periodic":{"period":360000}`).has(`"id":2`).uri()
	data := s.listen(dataURI).hears(`"ietf-yang-push:push-update":{"id":2`, "Bess")
	change := `"id":2,` + runningStore + `,"ietf-yang-push:datastore-xpath-filter":"/farm:farm/farm:barn","ietf-yang-push:periodic":`
	s.manage("modify", change+`{"period":500}`).fails(400, "invalid-value").has(`"error-type":"application"`,
		`"error-app-tag":"ietf-yang-push:period-unsupported"`,
		`"error-info":{"ietf-yang-push:modify-subscription-datastore-error-info":{"period-hint":3000}}`)
	s.manage("modify", change+`{"period":3000}`).is(200)
	data.hears(`"ietf-subscribed-notifications:subscription-modified":{"id":2`, `"ietf-restconf-subscribed-notifications:uri":"`+dataURI)
	data.hears(`"datastore-contents":{"farm:farm":{"barn":{"colour":"red"}}}`)

	s.manage("delete", `"id":2`).is(200)
	data.ends()
	s.manage("delete", `"id":2`).fails(404, "invalid-value").has(`"error-app-tag":"ietf-subscribed-notifications:no-such-subscription"`)
	s.get(dataURI).is(404)
	s.manage("kill", `"id":1`).is(200)
	events.hears(`"ietf-subscribed-notifications:subscription-terminated":{"id":1`).ends()
}

func TestSubscriptionInXML(t *testing.T) {
	s := serveFarm(t)
	establish := func(trigger string) reply {
		return s.do("POST", subscriptionRPCs+"establish-subscription",
			`<input xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications" xmlns:yp="urn:ietf:params:xml:ns:yang:ietf-yang-push">`+
				`<yp:datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:running</yp:datastore>`+
				`<yp:datastore-xpath-filter xmlns:f="urn:test:farm">/f:farm/f:name</yp:datastore-xpath-filter>`+trigger+`</input>`,
			"Content-Type", xmlType, "Accept", xmlType)
	}
	establish(`<yp:periodic><yp:period>1</yp:period></yp:periodic>`).is(400).has(
		`<error-info><establish-subscription-datastore-error-info xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"><period-hint>10<`)
	data := s.listen(establish(`<yp:on-change/>`).uri()).hears(`<datastore-contents><farm xmlns="urn:test:farm"><name>Elm</name></farm>`)
	s.do("PUT", farm+"/name", `{"farm:name":"Oak"}`).is(204)
	data.hears(`<target>/farm:farm/name</target><value><name xmlns="urn:test:farm">Oak</name></value>`)
	s.handler.EndStreams()
	data.hears("<subscription-terminated").ends()
}

func TestSubscriptionStatuses(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{Subscriptions: restconf.SubscriptionLimits{Max: 1}})
	s.get("/restconf/data/ietf-subscribed-notifications:streams/stream=NETCONF").is(200).has(`"replay-support":[null]`, "replay-log-creation-time")
	s.manage("establish", `"stream":"NETCONF"`).is(200)
	s.manage("establish", `"stream":"NETCONF"`).fails(409, "resource-denied")
	const resync = "/restconf/operations/ietf-yang-push:resync-subscription"
	s.do("POST", resync, `{"ietf-yang-push:input":{"id":1}}`).fails(501, "operation-not-supported")
	s.do("POST", resync, `{"ietf-yang-push:input":{"id":2}}`).fails(404, "invalid-value")
}

func TestOtherBackendsOfferNoSubscriptions(t *testing.T) {
	s := serveBackend(t, struct{ restconf.Backend }{openStore(t, farmModel(t), datastore.Options{})}, restconf.Options{})
	s.get("/restconf/operations").is(200).lacks("subscription")
	s.manage("establish", `"stream":"NETCONF"`).fails(501, "operation-not-supported")
}

func TestASubscriptionDoesNotKeepGroupsThatItsUserHasLost(t *testing.T) {
	s := serve(t, farmModel(t), restconf.Options{Caller: func(r *http.Request) datastore.Caller {
		return datastore.Caller{User: "ann", Groups: r.Header["Group"]}
	}})
	uri := s.manage("establish", `"stream":"NETCONF"`, "Group", "admin").uri()
	response := s.open("GET", uri, "", "Group", "guest")
	if response.Body.Close(); response.StatusCode != http.StatusNotFound {
		t.Errorf("after a change of groups, the GET got %s", response.Status)
	}
	s.manage("delete", `"id":1`, "Group", "admin").is(404)
}
