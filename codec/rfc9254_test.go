package codec_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

// rfc9254Vectors returns the encodings of each section's examples, in their order.
func rfc9254Vectors() map[string][]string {
	vectors := make(map[string][]string)
	for line := range strings.Lines(string(must(os.ReadFile("testdata/rfc9254/vectors.txt")))) {
		fields := strings.Fields(line)
		vectors[fields[0]] = append(vectors[fields[0]], "x'"+fields[1]+"'")
	}
	return vectors
}

func TestRFC9254Nodes(t *testing.T) {
	f, vectors := fixture{t, testmodel.Load(t, "testdata/rfc9254")}, rfc9254Vectors()
	for _, tc := range []struct{ section, path, json string }{
		{"4.1", "/ietf-system:system/hostname", `{"ietf-system:hostname":"myhost.example.com"}`},
		{"4.2", "/ietf-system:system-state", `{"ietf-system:system-state":{"clock":{` +
			`"current-datetime":"2015-10-02T14:47:24Z-05:00","boot-datetime":"2015-09-15T09:12:58Z-05:00"}}}`},
		{"4.3", "/ietf-system:system/dns-resolver/search", `{"ietf-system:search":["ietf.org","ieee.org"]}`},
		{"4.4", "/ietf-system:system/ntp/server", `{"ietf-system:server":[` +
			`{"name":"NRC TIC server","udp":{"address":"tic.nrc.ca","port":123},"association-type":"server","iburst":false,"prefer":true},` +
			`{"name":"NRC TAC server","udp":{"address":"tac.nrc.ca"}}]}`},
		{"4.5", "/event-log:last-event", lastEvent},
		{"4.6", "/bar-module:bar", `{"bar-module:bar":[true,null,true]}`},
	} {
		t.Run(tc.section, func(t *testing.T) {
			f.in(t).wantBothWays(codec.CBORSID, tc.path, tc.json, vectors[tc.section+".1"][0])
			f.in(t).wantBothWays(codec.CBORName, tc.path, tc.json, vectors[tc.section+".2"][0])
		})
	}
	absolute := f.decode(codec.CBORSID, "", `{60123: {47(60200): {1: "0/4/21", 2: "Open pin 2"}}}`)
	f.wantEncoding(codec.JSON, absolute, lastEvent)
}

func TestRFC9254WithThePublishedModule(t *testing.T) {
	f, vectors := fixture{t, testmodel.Load(t, testenv.Shared(t, "yang/sid/rfc9595/ietf-system@2014-08-06.yang"))}, rfc9254Vectors()
	for section, path := range map[string]string{"4.1": "hostname", "4.3": "dns-resolver/search", "4.4": "ntp/server"} {
		node := f.decode(codec.CBORSID, "/ietf-system:system/"+path, vectors[section+".1"][0])
		f.wantEncoding(codec.CBORSID, node, vectors[section+".1"][0])
		f.wantEncoding(codec.CBORName, node, vectors[section+".2"][0])
	}
	// These timestamps have both a Z and an offset.
	_, err := f.decoder(codec.CBORSID).Node(parseDiag(t, vectors["4.2.1"][0]), nil)
	f.wantRefusal(err, tree.InvalidValue, "/ietf-system:system-state/clock/current-datetime")
}

const lastEvent = `{"event-log:last-event":{"example-port:example-port-fault":{"port-name":"0/4/21","port-fault":"Open pin 2"}}}`

func TestRFC9254YangData(t *testing.T) {
	const path = "ietf-coreconf:error"
	f, vectors := fixture{t, testmodel.Load(t, "testdata/rfc9254")}, rfc9254Vectors()
	f.wantBothWays(codec.CBORSID, path, `{"ietf-coreconf:error":{"error-tag":"ietf-coreconf:invalid-value",`+
		`"error-app-tag":"ietf-coreconf:not-in-range","error-data-node":"/ietf-system:system/clock/timezone-utc-offset",`+
		`"error-message":"Maximum exceeded"}}`, vectors["5.1"][0])

	// The example with names has a bare name where an instance-identifier belongs.
	_, err := f.decoder(codec.CBORName).Node(f.bytes(codec.CBORName, vectors["5.2"][0]), f.path(path))
	f.wantRefusal(err, tree.InvalidValue, "/ietf-coreconf:error/error-data-node")
	loose := fixture{t, testmodel.Load(t, "testdata/rfc9254-5.2")}
	loose.wantBothWays(codec.CBORName, path, `{"ietf-coreconf:error":{"error-tag":"invalid-value","error-app-tag":"not-in-range",`+
		`"error-data-node":"timezone-utc-offset","error-message":"Maximum exceeded"}}`, vectors["5.2"][0])
}

func TestRFC9254Types(t *testing.T) {
	const user = `"/ietf-system:system/authentication/user`
	f, vectors := fixture{t, testmodel.Load(t, "testdata/rfc9254")}, rfc9254Vectors()
	for _, tc := range []struct {
		section, leaf string
		values        []string
	}{
		{"6.1", "mtu", []string{`1280`}},
		{"6.2", "offset", []string{`-300`}},
		{"6.3", "my-decimal", []string{`"2.57"`}},
		{"6.4", "name", []string{`"eth0"`}},
		{"6.5", "enabled", []string{`true`}},
		{"6.6", "oper-status", []string{`"testing"`}},
		{"6.6", "limit", []string{`"unbounded"`}},
		{"6.7", "alarm-state", []string{`"critical warning indeterminate"`, `"under-repair critical"`}},
		{"6.7", "alarm-state-2", []string{`"under-repair critical"`}},
		{"6.8", "aes128-key", []string{`"Hxzmo/QmYNiI2SpNgDBHbg=="`}},
		{"6.9", "higher-layer-if", []string{`"eth1"`}},
		{"6.10.1", "type", []string{`"iana-if-type:ethernetCsmacd"`}},
		{"6.10.2", "type", []string{`"iana-if-type:ethernetCsmacd"`}},
		{"6.11", "is-router", []string{`[null]`}},
		{"6.12", "address", []string{`"2001:db8:a0b:12f0::1"`}},
		{"6.13.1", "reporting-entity", []string{
			`"/ietf-system:system/contact"`, user + `[name='bob']/authorized-key[name='admin'][country='france']/key-data"`, user + `[name='jack']"`,
		}},
		{"6.13.2", "reporting-entity", []string{
			`"/ietf-system:system/contact"`, user + `[name='bob']/authorized-key[name='admin'][country='france']/key-data"`, user + `[name='jack']"`,
		}},
	} {
		t.Run(tc.section+" "+tc.leaf, func(t *testing.T) {
			path := "/values:" + tc.leaf
			format, key := codec.CBORSID, fmt.Sprint(f.path(path).Last().Node.SID)
			if tc.section == "6.10.2" || tc.section == "6.13.2" {
				format, key = codec.CBORName, `"values:`+tc.leaf+`"`
			}
			for _, value := range tc.values {
				f.in(t).wantBothWays(format, path, `{"values:`+tc.leaf+`":`+value+`}`, "{"+key+": "+vectors[tc.section][0]+"}")
				vectors[tc.section] = vectors[tc.section][1:]
			}
		})
	}
	for section, left := range vectors {
		if section[0] == '6' && len(left) > 0 {
			t.Errorf("section %s has %d examples that were not tested", section, len(left))
		}
	}
}
