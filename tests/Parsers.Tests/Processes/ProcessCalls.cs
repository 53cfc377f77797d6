using Ingest.Parsers.Buffers;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Tests.Processes;

internal static class ProcessCalls
{
    public static string NameOf(string form) => form.Split(' ')[0];

    /// <summary>A call is a name, then arguments in hex, or after a # an integer.</summary>
    public static (string? Problem, byte[] Output) Run(string call, byte[] input, int maxBytes = 1 << 20)
    {
        var words = call.Split(' ')[1..];
        var process = ByteProcess.Create(
            NameOf(call),
            [.. words.Select(word => word[0] == '#' ? TypeKind.Integer : TypeKind.Bytes)]
        );
        var integer = words.Where(word => word[0] == '#').Select(word => long.Parse(word[1..])).FirstOrDefault();
        var runs = words.Where(word => word[0] != '#').Select(Convert.FromHexString).ToList();
        var output = new ByteBuffer();
        var arguments = new ProcessArguments(integer, runs.ElementAtOrDefault(0), runs.ElementAtOrDefault(1));
        var problem = process.Run(input, arguments, output, maxBytes);
        return (problem, output.Span.ToArray());
    }
}
