// Says how much of a year a repairable system is down: ram HOST:PORT MODEL
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	ninefold "ninefold/client"
)

func main() {
	client, err := ninefold.Dial(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	source, err := ninefold.Files(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	for update, err := range client.Inline(source).Ram(context.Background(), ninefold.AtHours(8760), ninefold.Seed(1)) {
		if err != nil {
			log.Fatal(err)
		}
		// The interval is right for every kind of figure, and the value only for some.
		if mean := update.MeanUnavailability; update.Final && mean != nil {
			fmt.Printf("%s: mean unavailability from %.4e to %.4e\n", update.Output, mean.Low, mean.High)
		}
	}
}
