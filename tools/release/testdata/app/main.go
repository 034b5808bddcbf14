// App is a program in a module of its own, which embeds a peer.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/sojourn-engine/sojourn/node"
)

const definition = `
dpdl: 1
name: greeting
data: {name: ""}
steps:
  - {id: greet, call: greet, with: {name: "${name}"}, into: text}
`

func greet(_ context.Context, in struct{ Name string }) (string, error) {
	return "hello, " + in.Name, nil
}

func main() {
	peer, err := node.Open(node.Config{
		Home:     os.Args[1],
		Listen:   []string{"/ip4/127.0.0.1/tcp/0"},
		Services: map[string]node.Service{"greet": {Do: node.Func(greet), ReadOnly: true}},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer peer.Close()

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	id, err := peer.Submit(ctx, []byte(definition), map[string]any{"name": "world"}, "")
	if err != nil {
		log.Fatal(err)
	}
	status, err := peer.Wait(ctx, id)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(status.State, status.Data["text"])
}
