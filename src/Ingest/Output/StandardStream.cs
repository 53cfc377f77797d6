using System.Runtime.InteropServices;

namespace Ingest.Output;

/// <summary>
/// Standard output or error, without <see cref="Console"/>. Its streams hide a closed pipe, so
/// <c>ingest inspect | head</c> would decode a whole file for nobody, and their first write sets the terminal up, which
/// slows every start.
/// </summary>
internal sealed partial class StandardStream(int descriptor) : Stream
{
    private const int OutputDescriptor = 1;
    private const int ErrorDescriptor = 2;
    private const int Interrupted = 4;
    private const int BrokenPipe = 32;
    private const short Writable = 4;

    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public static Stream OpenOutput() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : new StandardStream(OutputDescriptor);

    public static Stream OpenError() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardError() : new StandardStream(ErrorDescriptor);

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            var written = WriteSome(descriptor, buffer, (nuint)buffer.Length);
            if (written >= 0)
            {
                buffer = buffer[(int)written..];
                continue;
            }

            var error = Marshal.GetLastPInvokeError();
            if (error == Interrupted || error == WouldBlock)
            {
                WaitForRoom();
            }
            else if (descriptor == ErrorDescriptor)
            {
                // There is nowhere left to report it, and a worker should outlive its log.
                return;
            }
            else
            {
                throw error == BrokenPipe
                    ? new OutputClosedException()
                    : new IOException($"Cannot write to standard output: {Marshal.GetPInvokeErrorMessage(error)}.");
            }
        }
    }

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteSome(int descriptor, ReadOnlySpan<byte> bytes, nuint count);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int timeoutMilliseconds);

    /// <summary>For a stream that another program made non-blocking. If this fails, the next write says why.</summary>
    private void WaitForRoom()
    {
        var request = new PollRequest { Descriptor = descriptor, Wanted = Writable };
        _ = Poll(ref request, count: 1, Timeout.Infinite);
    }

    /// <summary>C's <c>struct pollfd</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Wanted;
        public short Happened;
    }
}
