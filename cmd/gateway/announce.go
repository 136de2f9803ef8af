package main

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"os/exec"

	"github.com/yanggate/yanggate/server"
)

// announce writes once, so that a script that sees any of it has all of it.
func announce(out io.Writer, at server.Addresses, config server.Config) {
	var text string
	for _, line := range [][3]string{{"RESTCONF", at.HTTP, "/restconf"}, {"CORECONF", at.CoAP, "/c"}, {"CORECONF", at.CoAPTCP, "/c"}} {
		if line[1] != "" {
			text += fmt.Sprintf("%s  %s%s\n", line[0], line[1], line[2])
		}
	}
	if u, err := url.Parse(at.HTTP); err == nil && u.Host != "" {
		text += fmt.Sprintf("Console   %s://%s/\n", u.Scheme, reachable(u.Host))
	}
	if config.Demo {
		text += demoCommands(at, config)
	}
	fmt.Fprint(out, text)
}

// demoCommands leaves out secured listeners, whose credentials it cannot know.
func demoCommands(at server.Addresses, config server.Config) (text string) {
	if u, err := url.Parse(at.HTTP); err == nil && u.Scheme == "http" {
		text += fmt.Sprintf("  curl 'http://%s/restconf/data/sensor-node:node'\n", reachable(u.Host))
	}
	if u, err := url.Parse(at.CoAP); err == nil && u.Scheme == "coap" {
		const node = "%19%EA%67" // the SID 60007 in CBOR
		text += fmt.Sprintf("  %s -m fetch -t %d -e %s -o - 'coap://%s/c' | od -An -tx1\n",
			coapClientName(), cmp.Or(config.CoAPOptions.IdentifiersFormat, 141), node, reachable(u.Host))
	}
	if text == "" {
		return ""
	}
	return "\nRead the demo's sensor node, in JSON and in CBOR:\n" + text
}

// coapClientName finds libcoap's client, which distributions name after its TLS library.
func coapClientName() string {
	for _, name := range []string{"coap-client", "coap-client-openssl", "coap-client-gnutls", "coap-client-notls"} {
		if _, err := exec.LookPath(name); err == nil {
			return name
		}
	}
	return "coap-client"
}
