/** A stream that works in a workspace, and may have to leave it to another between two calls. */
export interface Tenant {
  /** Saves what the next tenant will overwrite. It changes nothing else, so it can be repeated after an exception. */
  moveOut?(): void;
  moveIn?(): void;
}

/** Whose state is in a workspace. */
export class Tenancy {
  tenant: Tenant | undefined = undefined;

  admit(tenant: Tenant): void {
    if (this.tenant === tenant) return;
    this.vacate();
    tenant.moveIn?.();
    // Last, so that an exception leaves the workspace to nobody.
    this.tenant = tenant;
  }

  vacate(): void {
    this.tenant?.moveOut?.();
    this.tenant = undefined;
  }

  /** For a stream that has nothing more to save. */
  leave(tenant: Tenant): void {
    if (this.tenant === tenant) this.tenant = undefined;
  }
}
