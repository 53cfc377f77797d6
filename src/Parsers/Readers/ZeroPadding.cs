using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;

namespace Ingest.Parsers.Readers;

/// <summary>The zeros that fill the rest of a complete input from <paramref name="Start"/> on.</summary>
internal sealed record ZeroPadding(ProbePool Probes, IInputBytes Input, long Start);
