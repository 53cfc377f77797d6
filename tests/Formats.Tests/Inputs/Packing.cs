using System.Diagnostics;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Tests.Inputs;

/// <summary>Makes archives with the real tools, and reads inputs back whole.</summary>
internal static class Packing
{
    /// <summary>Runs a shell command as a filter, and returns what it wrote even if it failed.</summary>
    public static byte[] Filter(string command, ReadOnlySpan<byte> bytes)
    {
        using var folder = new TempFolder();
        folder.Write("in", bytes);
        using var shell = Process.Start(
            new ProcessStartInfo("sh", ["-c", $"({command}) <in >out 2>errors"]) { WorkingDirectory = folder.Path }
        )!;
        shell.WaitForExit();
        Assert.False(shell.ExitCode == 127, File.ReadAllText(folder.PathOf("errors")));
        return File.ReadAllBytes(folder.PathOf("out"));
    }

    public static (byte[] Content, InputProblem? Problem) Unpack(
        ReadOnlySpan<byte> stored,
        InputOptions? options = null
    )
    {
        using var input = Input.Open(new MemoryStream(stored.ToArray()), options ?? InputOptions.Default);
        return (ReadAll(input), input.Problem);
    }

    public static byte[] ReadAll(IInputBytes input)
    {
        using var content = new MemoryStream();
        var buffer = new byte[10_007];
        while (input.Read(content.Length, buffer) is > 0 and var count)
        {
            content.Write(buffer, 0, count);
        }

        return content.ToArray();
    }

    public static void AssertUnpacksTo(byte[] expected, ReadOnlySpan<byte> stored, InputOptions? options = null)
    {
        var (content, problem) = Unpack(stored, options);
        Assert.Null(problem);
        Assert.Equal(expected, content.AsSpan());
    }
}
