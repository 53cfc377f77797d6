using System.Reflection;

namespace Ingest.Basics;

internal static class Product
{
    /// <summary>The release, without the commit that the build adds after a plus sign.</summary>
    public static string Version
    {
        get
        {
            var attribute = typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!;
            return attribute.InformationalVersion.Split('+')[0];
        }
    }
}
