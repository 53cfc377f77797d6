using Ingest.Sources.Files.Stores;
using Ingest.Sources.Files.Stores.Local;

namespace Ingest.Sources.Files;

/// <summary>The stores that files can be read from. A new kind is a folder in Stores, and a line here.</summary>
internal sealed class StoreList(Func<Stream> openStandardInput)
{
    private readonly IObjectStore[] _stores = [new LocalStore(openStandardInput)];

    /// <summary>For a watched folder, which is never standard input.</summary>
    public StoreList()
        : this(() => Stream.Null) { }

    /// <summary>The first store that handles a path as a user gave it.</summary>
    public IObjectStore StoreOf(string path) => _stores.First(store => store.Handles(path));
}
