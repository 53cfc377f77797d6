using Ingest.Commands;

using var surroundings = Surroundings.OfProcess();
return await CommandLine.RunAsync(args, surroundings);
