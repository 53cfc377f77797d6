using Microsoft.Win32.SafeHandles;

namespace Ingest.Parsers.Inputs;

/// <summary>A file, by positional reads. It is not mapped, as touching a mapped page of a truncated file kills the process.</summary>
internal sealed class FileLayer(FileStream file) : IInputLayer
{
    private readonly SafeFileHandle _handle = file.SafeFileHandle;

    /// <summary>Fixed at opening, so that every reader agrees on where a growing file ends.</summary>
    public long Length { get; } = file.Length;

    /// <summary>Where the last read ended.</summary>
    public long Position { get; private set; }

    public InputProblem? Problem { get; private set; }

    public int Read(long offset, Span<byte> destination)
    {
        var wanted = (int)Math.Clamp(Length - offset, 0, destination.Length);
        var filled = 0;
        while (filled < wanted)
        {
            var count = RandomAccess.Read(_handle, destination[filled..wanted], offset + filled);
            if (count == 0)
            {
                Problem = new InputProblem($"the file shrank from {Length:N0} to {RandomAccess.GetLength(_handle):N0} bytes while it was read", IsCut: true);
                break;
            }

            filled += count;
        }

        Position = Math.Min(offset + filled, Length);
        return filled;
    }

    public void Dispose() => file.Dispose();
}
