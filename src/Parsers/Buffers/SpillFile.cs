using System.Buffers;
using System.IO.MemoryMappedFiles;

namespace Ingest.Parsers.Buffers;

/// <summary>
/// Room for a buffer that is too large for the heap: a temporary file, mapped at an address that never changes. The
/// system keeps its pages in memory while it has room, and writes them out when it has not.
/// </summary>
internal sealed unsafe class SpillFile : MemoryManager<byte>
{
    private const int StepBytes = 1 << 20;

    private static readonly byte[] Zeros = new byte[64 << 10];

    private readonly FileStream _file;
    private readonly MemoryMappedViewAccessor _view;

    private SpillFile(FileStream file)
    {
        _file = file;
        using var mapping = MemoryMappedFile.CreateFromFile(
            file,
            mapName: null,
            ByteBuffer.MaxBytes,
            MemoryMappedFileAccess.ReadWrite,
            HandleInheritability.None,
            leaveOpen: true
        );
        _view = mapping.CreateViewAccessor();
    }

    public nint Start => _view.SafeMemoryMappedViewHandle.DangerousGetHandle();

    public int Capacity { get; private set; }

    /// <summary>Null if the temporary folder takes no such file.</summary>
    public static SpillFile? TryCreate()
    {
        FileStream? file = null;
        try
        {
            file = TemporaryFile.Create("spill");
            return new SpillFile(file);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            file?.Dispose();
            return null;
        }
    }

    /// <summary>False if the disk is full. Writing to the mapping would tell that only by ending the process.</summary>
    public bool TryExtend(int bytes)
    {
        try
        {
            var wanted = Math.Min((long)bytes + StepBytes, ByteBuffer.MaxBytes);
            while (Capacity < wanted)
            {
                RandomAccess.Write(_file.SafeFileHandle, Zeros, Capacity);
                Capacity += Zeros.Length;
            }

            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    public override Span<byte> GetSpan()
    {
        ObjectDisposedException.ThrowIf(_view.SafeMemoryMappedViewHandle.IsClosed, this);
        return new Span<byte>((void*)Start, Capacity);
    }

    public override MemoryHandle Pin(int elementIndex = 0) => new((byte*)Start + elementIndex, pinnable: this);

    public override void Unpin() { }

    /// <summary>Closing the handle, and not the view, spares writing pages out that nobody will read.</summary>
    protected override void Dispose(bool disposing)
    {
        _view.SafeMemoryMappedViewHandle.Dispose();
        _file.Dispose();
    }
}
