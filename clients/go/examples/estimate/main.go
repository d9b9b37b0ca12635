// Estimates a model's availability: estimate HOST:PORT MODEL
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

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
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	result, err := client.Inline(source).Estimate(ctx, ninefold.Method("direct"), ninefold.RelativeError(0.01), ninefold.Seed(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: unavailability %.4e from %d trials\n", result.Output, result.Unavailability, result.Trials)
}
