// Reports an outage and its end, and shows the risk meanwhile: feed HOST:PORT MODEL COMPONENT
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	ninefold "ninefold/client"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx, client := context.Background(), must(ninefold.Dial(os.Args[1]))
	defer client.Close()
	plant := must(client.Load(ctx, "feed-example", must(ninefold.Files(os.Args[2]))))
	defer plant.Delete(ctx)
	events := ninefold.Changes{ninefold.Down(os.Args[3]), ninefold.Nominal(os.Args[3])}
	for update, err := range plant.Watch(ctx) {
		if must(update, err).Problem != "" {
			fmt.Println(update.Problem)
			continue
		}
		fmt.Printf("revision %d: unavailability %.4e\n", update.Revision, update.Outputs[0].Unavailability)
		if len(events) == 0 {
			break
		}
		must(plant.Set(ctx, events[:1]))
		events = events[1:]
	}
}
