using Ingest.Parsers.Buffers;

namespace Ingest.Formats.Inputs.Layers;

/// <summary>A private file for what an input cannot keep in memory.</summary>
internal static class SpoolFile
{
    /// <summary>Makes the file on first use.</summary>
    /// <exception cref="IOException">It cannot be made or written. The message says what to do.</exception>
    public static void Write(ref FileStream? file, long position, ReadOnlySpan<byte> bytes)
    {
        try
        {
            file ??= TemporaryFile.Create("spool");
            file.Position = position;
            file.Write(bytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"cannot keep a temporary copy of the input in {Path.GetTempPath()} ({error.Message}); "
                    + "set TMPDIR to a writable folder with room for it",
                error
            );
        }
    }
}
