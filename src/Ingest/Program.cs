using Ingest.Basics;
using Ingest.Cli;

using var surroundings = Surroundings.OfProcess();
return await Dispatcher.RunAsync(args, surroundings);
